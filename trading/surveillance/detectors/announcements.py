"""Which news the detectors know of: issuers' filings and takeover bids, and whatever staff record."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from instruments.life.filing import filing_rules
from instruments.models import Filing, Instrument
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.jobs import run_after_commit
from portal.notices.models import Notice
from portal.rulebook.calendars import local_date
from portal.rulebook.markets import all_markets
from trading.surveillance.access import WATCHERS
from trading.surveillance.detectors.models import Announcement

JOB = "surveillance"
# A Notice is dated before it commits, so each look goes back over the last one's end.
OVERLAP = timedelta(minutes=15)
ROWS_PER_STATEMENT = 1000


def _news_articles() -> set[str]:
    markets = all_markets().values()
    filings = {row["article"] for market in markets for row in filing_rules(market).values()}
    return filings | {market.articles["takeover"] for market in markets if "takeover" in market.articles}


def _instruments_of(notice: Notice) -> QuerySet[Instrument]:
    if notice.instruments.exists():
        return notice.instruments.all()
    # What an issuer files about itself names no instrument, and concerns them all.
    filings = Filing.objects.filter(instrument=None, filed_on=local_date(notice.published_at), summary=notice.body)
    issuers = [each.issuer_id for each in filings if notice.title.endswith(str(each.guarantor or each.issuer))]
    return Instrument.objects.filter(issuer__in=issuers, market=notice.market)


def _announced(notices: QuerySet[Notice]) -> Iterator[Announcement]:
    for notice in notices.iterator():
        traded = _instruments_of(notice).filter(first_day__lte=local_date(notice.published_at))
        for pk in traded.values_list("pk", flat=True):
            yield Announcement(instrument_id=pk, at=notice.published_at, headline=notice.title, notice=notice)


def collect(since: datetime | None) -> datetime:
    """From the Notices published since a moment. Gives the moment to go on from."""
    now = clock.now()
    notices = Notice.objects.filter(rule__in=_news_articles()).exclude(
        pk__in=Announcement.objects.filter(is_watched=True, notice__isnull=False).values("notice")
    )
    if since:
        notices = notices.filter(year__gte=local_date(since - OVERLAP).year, published_at__gte=since - OVERLAP)
    found = _announced(notices.defer("annex"))
    while some := list(islice(found, ROWS_PER_STATEMENT)):
        Announcement.objects.bulk_create(some, ignore_conflicts=True)
    return now


@transaction.atomic
def record_announcement(instrument: Instrument, *, at: datetime, headline: str, actor: User) -> Announcement:
    """News that was published outside the venue, as a company's results are."""
    require_role(actor, *WATCHERS)
    if not instrument.first_day <= local_date(at) or at > clock.now():
        raise ValidationError({"at": _("Give a moment that has passed, since the instrument's first day of trading.")})
    announcement, is_new = Announcement.objects.get_or_create(
        instrument=instrument, at=at, defaults={"headline": headline, "recorded_by": actor}
    )
    if not is_new:
        raise ValidationError({"at": _("An announcement at this moment is already known.")})
    record("announcement.recorded", announcement, actor=actor, isin=instrument.isin, at=at)
    run_after_commit(JOB)
    return announcement
