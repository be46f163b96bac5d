import os

from channels.routing import ProtocolTypeRouter, URLRouter
from channels.security.websocket import AllowedHostsOriginValidator
from django.conf import settings
from django.core.asgi import get_asgi_application
from django.utils.module_loading import import_string

from portal.web.body_limit import BodyLimit

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

pages = get_asgi_application()
# It imports models, so it must wait for the line above.
with_user = import_string("channels.auth.AuthMiddlewareStack")
sockets = AllowedHostsOriginValidator(with_user(URLRouter(import_string(settings.WEBSOCKET_URLS))))

application = ProtocolTypeRouter({"http": BodyLimit(pages, settings.MAX_REQUEST_BYTES), "websocket": sockets})
