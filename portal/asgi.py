import os
from typing import Any, cast

from channels.routing import ProtocolTypeRouter, URLRouter
from channels.sessions import SessionMiddlewareStack
from django.conf import settings
from django.core.asgi import get_asgi_application
from django.urls import re_path
from django.utils.module_loading import import_string

from portal.monitoring.requests import Observed
from portal.web.body_limit import BodyLimit
from portal.web.same_origin import SameOrigin, refuse_socket

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

pages = get_asgi_application()
routes = [*import_string(settings.WEBSOCKET_URLS), re_path("", cast(Any, refuse_socket))]
sockets = SameOrigin(SessionMiddlewareStack(URLRouter(routes)))

application = Observed(ProtocolTypeRouter({"http": BodyLimit(pages, settings.MAX_REQUEST_BYTES), "websocket": sockets}))
