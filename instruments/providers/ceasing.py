"""A firm, or its issuer, gives notice. The venue then sets the day on which the obligations end (AIM 4002, 4023)."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from instruments.issuers.queries import LISTING_VIEWERS, SUSPENDERS
from instruments.models import Appointment, Instrument, ProviderRequest
from instruments.providers.announcing import announce, check_party, page_of, title_of
from instruments.providers.models import LEADS, SPECIALIST
from instruments.providers.queries import UNDERTAKERS, losing_their_provider, roles_on, standing
from membership.models import Firm
from membership.records.actions import check_day
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.actions import lock_case, open_case, take_step
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.language.phrases import compose, phrase, worded
from portal.notifications.actions import notify
from portal.rulebook.calendars import local_date
from portal.rulebook.refusal import RuleViolation

PARTIES = (*UNDERTAKERS, Role.ISSUER)


def _ceasing(firm: Firm, role: str, instruments: Sequence[Instrument]) -> QuerySet[Appointment]:
    return standing().filter(firm=firm, role=role, instrument__in=instruments, ends_on=None)


@transaction.atomic
def give_notice(
    *, firm: Firm, instruments: Sequence[Instrument], role: str, day: date, note: str = "", actor: User
) -> Case:
    """`day` is only a wish. The obligations stand until the one that the venue sets."""
    row, today, market = check_party(firm, instruments, role, actor), clock.today(), instruments[0].rules
    check_day("day", day)
    firm.lock()
    given = ProviderRequest.objects.filter(firm=firm, case__kind=WORKFLOW.kind, case__closed_at=None)
    free = _ceasing(firm, role, instruments).exclude(instrument__provider_requests__in=given)
    if others := sorted({each.symbol for each in instruments} - set(free.values_list("instrument__symbol", flat=True))):
        problem = _("The firm has no such role in %(symbols)s, or notice has already been given.")
        raise ValidationError({"instruments": problem % {"symbols": ", ".join(others[:10])}})
    issuers = {each.issuer for each in instruments} if row["issuer"] != "has_no_part" else set()
    # An issuer must not be shown another's instruments. The Notice tells them all.
    issuer = issuers.pop() if len(issuers) == 1 else None
    limit = market.time_limit("cessation_decision", on=today)
    case = open_case(
        WORKFLOW,
        title=worded(title_of, firm, role, instruments),
        summary=phrase("Notice given"),
        parties=[firm, issuer] if issuer else [firm],
        note=note,
        deadline=Deadline(limit.ends(today), row["ceases_under"]),
        actor=actor,
    )
    request = ProviderRequest.objects.create(case=case, firm=firm, market=market.code, role=role, day=day)
    request.instruments.set(instruments)
    if count := losing_their_provider().filter(provider_requests=request).count():
        text = phrase("%(case)s: instruments that would be left without the provider that they need: %(count)d.")
        staff = User.objects.with_role(SUSPENDERS)
        notify(staff, text % {"case": case, "count": count}, reverse("losing_providers"))
    return case


def earliest_end(request: ProviderRequest, day: date) -> tuple[date, str]:
    """With its article. A specialist's notice can be short only if another has taken over by `day`."""
    market, today = request.rules, clock.today()
    tomorrow = (market.calendar.add(today, 1), roles_on(market, today)[request.role]["ceases_under"])
    if request.role != SPECIALIST or not market.option("cessation_notice", on=today):
        return tomorrow
    others = standing().filter(Q(ends_on=None) | Q(ends_on__gt=day), role__in=LEADS, starts_on__lte=day)
    if not request.instruments.exclude(pk__in=others.exclude(firm=request.firm).values("instrument")).exists():
        return tomorrow
    limit = market.time_limit("cessation_notice", on=today)
    return max(tomorrow, (limit.ends(local_date(request.case.opened_at)), limit.rule))


@transaction.atomic
def set_end(case: Case, *, day: date, note: str = "", actor: User) -> None:
    lock_case(case, actor=actor, roles=SUSPENDERS, states=["given"])
    request = case.provider_request
    instruments = list(request.instruments.select_for_update(no_key=True, of=["self"]).order_by("pk"))
    check_day("day", day)
    earliest, rule = earliest_end(request, day)
    if day < earliest:
        raise RuleViolation(
            rule, _("The obligations can end on %(day)s at the earliest.") % {"day": date_format(earliest)}
        )
    Appointment.objects.filter(pk__in=_ceasing(request.firm, request.role, instruments)).update(ends_on=day)
    request.day = day
    request.save()
    body = phrase("From %(day)s it has no quoting obligations in these instruments.")
    take_step(case, "set_end", actor=actor, note=compose("{} {}", body % {"day": day}, note))
    rule = roles_on(request.rules, clock.today())[request.role]["ceases_under"]
    announce(request, phrase("%(firm)s ceases to be %(role)s"), body, day=day, rule=rule, actor=actor)


def _is_its_own(case: Case, actor: User) -> bool:
    giver = case.timeline.earliest("pk").actor
    return giver is not None and giver.organisation_id == actor.organisation_id


WORKFLOW = Workflow(
    kind="cessation",
    label=_("Notice to cease quoting"),
    prefix="CEA",
    staff_roles=LISTING_VIEWERS,
    party_roles=PARTIES,
    template="instruments/provider_request.html",
    context=page_of,
    states={
        "given": State(_("Notice given"), _("The venue sets the day. Until then, the obligations stand."), SUSPENDERS),
        "set": State(_("End set"), tone="good"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "set_end": Transition(
            _("Set the end"),
            _("End set, and announced in a Notice"),
            ("given",),
            "set",
            SUSPENDERS,
            url_name="cessation_set",
        ),
        "withdraw": Transition(
            _("Withdraw the notice"),
            _("Withdrawn"),
            ("given",),
            "withdrawn",
            PARTIES,
            is_main=False,
            applies=_is_its_own,
        ),
    },
)
