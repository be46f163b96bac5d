from membership.measures.models import ConsobMessage
from portal.accounts.models import User
from portal.audit.actions import record


def tell_consob(*, rule: str, subject: str, body: str, actor: User) -> ConsobMessage:
    """Part of another action. The message is mailed, or waits for staff to send it."""
    message = ConsobMessage.objects.create(rule=rule, subject=subject[:300], body=body)
    record("consob.message_prepared", message, actor=actor)
    message.send()
    return message
