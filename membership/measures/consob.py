from membership.measures.models import ConsobMessage
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import Wording


def tell_consob(*, rule: str, subject: Wording, body: Wording, actor: User) -> ConsobMessage:
    """Part of another action. The message is mailed, or waits for staff to send it."""
    message = ConsobMessage.objects.create(rule=rule, subject=subject, body=body)
    record("consob.message_prepared", message, actor=actor)
    message.send()
    return message
