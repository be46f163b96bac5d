from django.db.models import QuerySet

from portal.accounts.roles import Role
from trading.control.models import Intervention

CONTROLLERS = (Role.SUPERVISION_STAFF,)


def announcements_for(audience: str) -> QuerySet[Intervention]:
    return Intervention.objects.filter(audience__in=[Intervention.Audience.PUBLIC, audience])
