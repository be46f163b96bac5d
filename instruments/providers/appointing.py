"""A firm, or an issuer for it, asks for appointments. The other agrees where it has a part, and staff decide."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from instruments.issuers.queries import LISTING_VIEWERS, SUSPENDERS
from instruments.models import Appointment, Instrument, ProviderRequest
from instruments.providers.announcing import announce, check_party, page_of, title_of
from instruments.providers.models import BID_SPECIALIST, PROVIDER, SPECIALIST
from instruments.providers.queries import UNDERTAKERS, roles_on, standing
from instruments.terms.checks import is_in_issuers_group
from membership.codes.queries import codes_in_force
from membership.models import AccessCode, Firm
from membership.queries import members_of
from membership.records.actions import check_day
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.actions import open_case
from portal.casework.models import Case
from portal.casework.workflows import State, Transition, Workflow
from portal.language.phrases import phrase, worded
from portal.rulebook.refusal import RuleViolation

ISSUERS = (Role.ISSUER,)


def _check(firm: Firm, instruments: Sequence[Instrument], role: str, day: date) -> None:
    market = instruments[0].rules
    facts = {"firm": firm, "market": market.name}
    rule = roles_on(market, clock.today())[role]["article"]
    if not members_of(market.code).filter(pk=firm.pk).exists():
        raise RuleViolation(rule, _("%(firm)s is not a member of %(market)s.") % facts)
    if not codes_in_force(firm.pk).filter(market=market.code, purpose=AccessCode.Purpose.LIQUIDITY).exists():
        problem = _("%(firm)s needs an access code for liquidity provision on %(market)s.")
        raise RuleViolation(market.articles["special_codes"], problem % facts)
    held = standing().filter(Q(ends_on=None) | Q(ends_on__gt=day), firm=firm, instrument__in=instruments).first()
    if held:
        raise ValidationError(
            _("A firm has one role in an instrument, and this one stands: %(held)s.") % {"held": held}
        )
    outside = market.articles.get("specialist_group") if role == SPECIALIST else None
    for each in instruments:
        if each.status == Instrument.Status.DELISTED or each.market != market.code:
            raise RuleViolation(rule, _("%(symbol)s is no longer on this market.") % {"symbol": each.symbol})
        if outside and is_in_issuers_group(firm, each.issuer, each.issuer_lei):
            problem = _("The specialist of %(symbol)s must be outside its issuer's group.")
            raise RuleViolation(outside, problem % {"symbol": each.symbol})


def _check_bid_only(instruments: Sequence[Instrument], note: str) -> None:
    market = instruments[0].rules
    routes = market.parameter("bid_only_routes", on=clock.today())
    if not note and any(each.route not in routes.value for each in instruments):
        raise RuleViolation(routes.rule, _("For these instruments, a request to show only bids must give its reasons."))


@transaction.atomic
def ask_to_appoint(
    *,
    firm: Firm,
    instruments: Sequence[Instrument],
    role: str,
    day: date,
    asks_relief: bool = False,
    note: str = "",
    actor: User,
) -> Case:
    row = check_party(firm, instruments, role, actor)
    check_day("day", day)
    _check(firm, instruments, role, day)
    if role == BID_SPECIALIST:
        _check_bid_only(instruments, note)
    is_by_issuer = actor.organisation_id != firm.pk
    issuers = {each.issuer for each in instruments} if is_by_issuer or row["issuer"] == "must_agree" else {None}
    if len(issuers) > 1:
        raise RuleViolation(
            row["article"], _("The issuer must agree, so give the instruments of one issuer at a time.")
        )
    issuer = issuers.pop()
    case = open_case(
        WORKFLOW,
        title=worded(title_of, firm, role, instruments),
        summary=phrase("Appointment asked for"),
        parties=[firm, issuer] if issuer else [firm],
        note=note,
        state="firm" if is_by_issuer else "issuer" if issuer else "review",
        actor=actor,
    )
    request = ProviderRequest.objects.create(
        case=case, firm=firm, market=instruments[0].market, role=role, day=day, asks_relief=asks_relief
    )
    request.instruments.set(instruments)
    return case


def _appoint(case: Case, note: str, actor: User) -> None:
    request = case.provider_request
    instruments = list(request.instruments.select_for_update(no_key=True, of=["self"]).order_by("pk"))
    # An obligation is for whole days, so none starts in the middle of one.
    day = max(request.day, request.rules.calendar.add(clock.today(), 1))
    if any(each.market != request.market for each in instruments):
        raise ValidationError(_("An instrument has moved to another market. Refuse this request."))
    _check(request.firm, instruments, request.role, day)
    if request.role == PROVIDER:
        # An instrument has one.
        others = standing().filter(Q(ends_on=None) | Q(ends_on__gt=day), role=PROVIDER, instrument__in=instruments)
        Appointment.objects.filter(pk__in=others).update(ends_on=day)
    # The issuer is a party only where it asked for the appointment, or agreed to it.
    terms = {"role": request.role, "asks_relief": request.asks_relief, "is_issuers": case.parties.count() > 1}
    Appointment.objects.bulk_create(
        Appointment(instrument=each, firm=request.firm, starts_on=day, **terms) for each in instruments
    )
    title, body = (
        phrase("%(firm)s is appointed %(role)s"),
        phrase("Its quoting obligations in these instruments start on %(day)s."),
    )
    rule = roles_on(request.rules, clock.today())[request.role]["article"]
    announce(request, title, body, day=day, rule=rule, actor=actor)


def _page(case: Case, viewer: User) -> dict[str, Any]:
    request = case.provider_request
    must_agree = roles_on(request.rules, clock.today())[request.role]["issuer"] == "must_agree"
    return page_of(case, viewer) | {"lacks_issuer": must_agree and case.parties.count() == 1}


def _is_waited_for(case: Case, actor: User) -> bool:
    return actor.has_role(*case.stage.waits_for)


WORKFLOW = Workflow(
    kind="appointment",
    label=_("Appointment to quote"),
    prefix="QUO",
    staff_roles=LISTING_VIEWERS,
    party_roles=(*UNDERTAKERS, *ISSUERS),
    template="instruments/provider_request.html",
    context=_page,
    states={
        "review": State(_("Under review"), _("The venue decides it."), SUSPENDERS),
        "issuer": State(_("Waiting for the issuer"), _("The issuer agrees or declines."), ISSUERS, "warn"),
        "firm": State(
            _("Waiting for the firm"), _("The firm undertakes the obligations, or declines."), UNDERTAKERS, "warn"
        ),
        "appointed": State(_("Appointed"), tone="good"),
        "declined": State(_("Declined"), tone="bad"),
        "refused": State(_("Refused"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "agree": Transition(
            _("Agree"), _("Agreed"), ("issuer", "firm"), "review", (*UNDERTAKERS, *ISSUERS), applies=_is_waited_for
        ),
        "decline": Transition(
            _("Decline"),
            _("Declined"),
            ("issuer", "firm"),
            "declined",
            (*UNDERTAKERS, *ISSUERS),
            needs_note=True,
            is_main=False,
            applies=_is_waited_for,
        ),
        "appoint": Transition(
            _("Appoint"),
            _("Appointed, and announced in a Notice"),
            ("review",),
            "appointed",
            SUSPENDERS,
            explanation=_(
                "The obligations start on the day asked for, and no sooner than the next trading day. "
                "A new liquidity provider then replaces the present one."
            ),
            effect=_appoint,
        ),
        "refuse": Transition(
            _("Refuse"), _("Refused"), ("review",), "refused", SUSPENDERS, needs_note=True, is_main=False
        ),
        "withdraw": Transition(
            _("Withdraw"),
            _("Withdrawn"),
            ("issuer", "firm", "review"),
            "withdrawn",
            (*UNDERTAKERS, *ISSUERS),
            is_main=False,
            applies=lambda case, actor: not _is_waited_for(case, actor),
        ),
    },
)
