"""Which application answers a session."""

from django.utils.module_loading import import_string

from trading.fix.application import Application, conformance_application
from trading.fix.models import FixSession


def application_for(session: FixSession) -> Application:
    if session.kind == FixSession.Kind.CONFORMANCE:
        return conformance_application.get()(session, session.begin_string)
    # By name, so that only a process which serves a session spends its start on loading it.
    application: Application = import_string("trading.fix.business.open_application")(session, session.begin_string)
    return application
