"""What instruments put on a person's home page, beside their cases."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.issuers.queries import (
    APPLICANTS,
    LISTERS,
    SUSPENDERS,
    instruments_in_care_of,
    live_instruments,
    own_issuer,
)
from instruments.life.overdue import owed_filings
from instruments.models import Instrument, Offer
from instruments.providers.queries import losing_their_provider
from portal import clock
from portal.accounts.models import User
from portal.registry import Task
from portal.rulebook.calendars import ONE_DAY
from portal.web.vocabulary import term

WARNING = timedelta(days=30)
MOST_OWED = 10


def issuer_tasks(user: User) -> Iterator[Task]:
    if user.is_unattached:
        yield Task(
            _("Register an issuer"), _("To apply for the admission of its instruments."), reverse("issuer_register")
        )
    if not user.has_role(*APPLICANTS):
        return
    issuer = own_issuer(user)
    if issuer and not issuer.cases.exists():
        yield Task(
            _("Apply to list instruments"),
            _("File the issuer's annual accounts first, on its page."),
            reverse("listing_start"),
        )
    for owed in owed_filings(instruments_in_care_of(user), by=clock.today() + WARNING)[:MOST_OWED]:
        yield Task(f"{term(owed.kind)} · {owed.subject}", _("File it by its day."), owed.url, owed.due_on, owed.rule)


def staff_tasks(user: User) -> Iterator[Task]:
    directory, today = reverse("instruments"), clock.today()
    if user.has_role(*SUSPENDERS) and (count := Instrument.objects.filter(status="suspended").count()):
        title = _("Suspended instruments: %(count)d") % {"count": count}
        yield Task(title, _("Resume trading once the cause has passed."), f"{directory}?status=suspended")
    if user.has_role(*SUSPENDERS) and (count := losing_their_provider().count()):
        title = _("Instruments losing their provider: %(count)d") % {"count": count}
        yield Task(title, _("Each needs another to be appointed."), reverse("losing_providers"))
    if not user.has_role(*LISTERS):
        return
    if not Instrument.objects.exists():
        yield Task(_("Admit the first instruments"), _("Upload a list to start."), reverse("listing_upload"))
    if count := live_instruments().filter(admission_price=None).count():
        title = _("Instruments with no price: %(count)d") % {"count": count}
        yield Task(title, _("They do not trade until one is entered or uploaded."), f"{directory}?only=no_price")
    if owed := owed_filings(Instrument.objects.all(), by=today - ONE_DAY):
        title = _("Overdue filings: %(count)d") % {"count": len(owed)}
        yield Task(title, _("Ask their issuers for them."), reverse("overdue_filings"), owed[0].due_on, owed[0].rule)
    for each in (
        live_instruments()
        .filter(offer__kind=Offer.Kind.DISTRIBUTION, offer__last_day__lte=today)
        .select_related("offer")
    ):
        assert each.offer is not None
        url, detail = reverse("instrument_conclude", args=[each.isin]), _("Record whether the issue took place.")
        yield Task(
            _("Conclude the distribution of %(symbol)s") % {"symbol": each.symbol},
            detail,
            url,
            each.offer.decision_day,
            each.offer.rule,
        )
