"""How commands reach a sequencer and answers come back. Valkey may lose either: the sender then gets a 503."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, cast

import msgspec
from django.utils.translation import gettext as _
from redis import RedisError

from portal import valkey
from portal.web.errors import ServiceUnavailable
from trading.engine.commands import MemberCommand
from trading.engine.events import Event
from trading.sequencer.models import PARTITION
from trading.sequencer.timing import record_wait

HEARTBEAT_MS = 1500
# A command that has waited this long is dropped, rather than meet a market that has moved.
EXPIRY_MS = 3000
ANSWER_SECONDS = 5
POLL_SECONDS = 0.2


class Envelope(msgspec.Struct, frozen=True):
    reply_to: str
    expires_ms: int
    actor_id: int
    command: MemberCommand


class Posted(msgspec.Struct, frozen=True):
    """Commands that were queued together. Their answers come to one key, each under its place among them."""

    key: str
    partition: int
    count: int
    began: float = msgspec.field(default_factory=time.monotonic)


_envelopes = msgspec.json.Decoder(Envelope)
_answers = msgspec.json.Decoder(dict[str, list[Event] | None])


def now_ms() -> int:
    return time.time_ns() // 1_000_000


def _queue(partition: int) -> str:
    return f"sequencer:{partition}:commands"


def _heartbeat(partition: int) -> str:
    return f"sequencer:{partition}:alive"


def is_answering(partition: int = PARTITION) -> bool:
    try:
        return bool(valkey.client().exists(_heartbeat(partition)))
    except RedisError:
        return False


def is_reachable() -> bool:
    try:
        return bool(valkey.client().ping())
    except RedisError:
        return False


def require_sequencer(partition: int = PARTITION) -> None:
    if not is_answering(partition):
        raise not_sent()


def not_sent() -> ServiceUnavailable:
    return ServiceUnavailable(_("The matching engine is not answering, and nothing was sent. Try again in a moment."))


def waiting(partition: int) -> int:
    return valkey.client().llen(_queue(partition))


def send(command: MemberCommand, *, actor_id: int, partition: int = PARTITION) -> list[Event]:
    """A command's events, once they are in the journal."""
    return send_all([command], actor_id=actor_id, partition=partition)[0]


def send_all(commands: Sequence[MemberCommand], *, actor_id: int, partition: int = PARTITION) -> list[list[Event]]:
    """They join the queue together, and each is decided by itself."""
    require_sequencer(partition)
    return collect(post(commands, actor_id=actor_id, partition=partition))


def post(commands: Sequence[MemberCommand], *, actor_id: int, partition: int) -> Posted:
    posted, expires_ms = Posted(f"reply:{secrets.token_hex(12)}", partition, len(commands)), now_ms() + EXPIRY_MS
    envelopes = (Envelope(f"{posted.key}#{place}", expires_ms, actor_id, each) for place, each in enumerate(commands))
    try:
        valkey.client().rpush(_queue(partition), *map(msgspec.json.encode, envelopes))
    except RedisError:
        raise unanswered() from None
    return posted


def collect(posted: Posted, seconds: float = ANSWER_SECONDS) -> list[list[Event]]:
    answers: dict[str, list[Event] | None] = {}
    deadline = time.monotonic() + seconds
    with suppress(RedisError):
        while len(answers) < posted.count and None not in answers.values() and time.monotonic() < deadline:
            if popped := cast(Any, valkey.client().blpop([posted.key], POLL_SECONDS)):
                answers |= _answers.decode(popped[1])
            elif not is_answering(posted.partition):
                break
    found = [events for place in range(posted.count) if (events := answers.get(str(place))) is not None]
    record_wait(posted.partition, time.monotonic() - posted.began, len(found), posted.count - len(found))
    if len(found) < posted.count:
        raise unanswered()
    return found


def unanswered() -> ServiceUnavailable:
    return ServiceUnavailable(
        _("The matching engine did not answer, so this may or may not have been done. Sending it again is safe.")
    )


def beat(partition: int, *, before_pause: bool = False) -> None:
    """Through a pause that it has announced, a command waits for as long as it stays fresh."""
    valkey.client().set(_heartbeat(partition), 1, px=HEARTBEAT_MS + EXPIRY_MS * before_pause)


def fall_silent(partition: int) -> None:
    valkey.client().delete(_heartbeat(partition))


def take(partition: int, most: int, wait_seconds: float) -> list[Envelope]:
    first = cast(Any, valkey.client().blpop([_queue(partition)], wait_seconds))
    if not first:
        return []
    rest = cast(Any, valkey.client().lpop(_queue(partition), most - 1)) or []
    return [_envelopes.decode(raw) for raw in (first[1], *rest)]


def answer(replies: Iterable[tuple[str, list[Event] | None]]) -> None:
    """None stands for a command that expired, or whose commit failed."""
    by_key: dict[str, dict[str, list[Event] | None]] = defaultdict(dict)
    for reply_to, events in replies:
        key, _mark, place = reply_to.partition("#")
        by_key[key][place] = events
    with valkey.client().pipeline(transaction=False) as pipeline:
        for key, answers in by_key.items():
            pipeline.rpush(key, msgspec.json.encode(answers))
            pipeline.expire(key, 2 * ANSWER_SECONDS)
        pipeline.execute()
