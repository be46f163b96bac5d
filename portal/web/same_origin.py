"""Keeps another site's page from opening a WebSocket with its visitor's cookie."""

from collections.abc import Awaitable, Callable

from portal.web.body_limit import Message, Receive, Send


async def refuse_socket(scope: Message, receive: Receive, send: Send) -> None:
    await receive()
    await send({"type": "websocket.close"})


class SameOrigin:
    """Channels' own check lets in any port of an allowed host, and turns away programs, which send no origin."""

    def __init__(self, app: Callable[..., Awaitable[None]]) -> None:
        self.app = app

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        headers = dict(scope["headers"])
        origin = headers.get(b"origin")
        is_allowed = origin is None or origin.partition(b"://")[2] == headers.get(b"host")
        await (self.app if is_allowed else refuse_socket)(scope, receive, send)
