from datetime import timedelta

from django.db.models import QuerySet

from portal.accounts.models import User
from trading.surveillance.access import WATCHERS
from trading.surveillance.alerts.models import Alert
from trading.surveillance.detectors.models import Announcement

NEWS_WITHIN = timedelta(days=7)
MOST_RELATED = 8


def alerts_for(viewer: User) -> QuerySet[Alert]:
    alerts = Alert.objects.all() if viewer.has_role(*WATCHERS) else Alert.objects.none()
    return alerts.select_related("instrument", "owner", "inquiry__case").prefetch_related("firms")


def related_to(alert: Alert, viewer: User) -> QuerySet[Alert]:
    """The latest others of its firms or, where it has none, of its instrument."""
    others, firms = alerts_for(viewer).exclude(pk=alert.pk).defer("lines"), list(alert.firms.all())
    found = others.filter(firms__in=firms).distinct() if firms else others.filter(instrument=alert.instrument)
    return found[:MOST_RELATED]


def news_around(alert: Alert) -> QuerySet[Announcement]:
    """What the market had been told weighs on any judgement (AIM 6012.3)."""
    around = (alert.at - NEWS_WITHIN, alert.at + NEWS_WITHIN)
    return Announcement.objects.filter(instrument=alert.instrument, at__range=around).select_related("notice")
