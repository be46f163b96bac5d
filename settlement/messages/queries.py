from django.db.models import QuerySet

from portal.accounts.models import User
from settlement.access import STAFF
from settlement.balances.queries import balances_for
from settlement.messages.models import Message


def messages_for(viewer: User) -> QuerySet[Message]:
    """One that was set aside may not be what it claims, so only staff see it."""
    if viewer.has_role(*STAFF):
        return Message.objects.all()
    return Message.objects.filter(instruction__balance__in=balances_for(viewer), fault="")
