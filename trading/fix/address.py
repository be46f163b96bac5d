"""Where firms are told to connect."""

import os

from django.conf import settings
from django.http import HttpRequest
from django.http.request import split_domain_port

USUAL_PORT = 9878


def gateway_address(request: HttpRequest) -> str:
    """The operator's own, or else the portal's host with the port that `up` gave the gateway."""
    host, port = split_domain_port(request.get_host())[0], settings.DATA_DIR.read().get("fix_port") or USUAL_PORT
    return os.environ.get("MEZZANOTTE_FIX_ADDRESS") or f"{host}:{port}"
