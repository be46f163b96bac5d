from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from membership.models import Application, Connection, Connector, Membership
from portal import clock


def connections() -> QuerySet[Connection]:
    """Those that stand, of members and of firms that are applying."""
    today = clock.today()
    members = Membership.objects.on(today).values("firm")
    applicants = Application.objects.filter(case__closed_at=None).values("firm")
    return Connection.objects.standing(today).filter(Q(firm__in=members) | Q(firm__in=applicants))


def accredited() -> QuerySet[Connector]:
    """Today, or from a later day."""
    return Connector.objects.exclude(ends_on__lte=clock.today())


def register() -> QuerySet[Connector]:
    """Each has its `member_count`."""
    own = connections().filter(company=OuterRef("pk")).order_by().values("company")
    count = own.annotate(count=Count("firm", distinct=True)).values("count")
    return Connector.objects.annotate(member_count=Coalesce(Subquery(count), 0))
