"""The next step that a balance permits, and its dates as a timeline."""

from dataclasses import dataclass
from datetime import date, datetime

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from portal import clock
from portal.rulebook.calendars import local_date, local_moment
from settlement.balances.models import Balance
from settlement.fails.cash_settlement import ending_of
from settlement.fails.models import Withdrawal
from settlement.fails.timetable import BUY_IN, SELL_OUT, Dates, Timetable, moment_in_words
from settlement.procedures.models import Procedure


@dataclass(frozen=True)
class Milestone:
    label: str
    at: datetime | None = None
    rule: str = ""
    url: str = ""
    # It would be so if the notice were sent at the first chance from now.
    is_projected: bool = False

    @property
    def when(self) -> str:
        return moment_in_words(self.at) if self.at else ""

    @property
    def day(self) -> date | None:
        return self.at and local_date(self.at)

    @property
    def tense(self) -> str:
        today = clock.today()
        return (
            "coming"
            if self.is_projected or not self.day or self.day > today
            else "past"
            if self.day < today
            else "today"
        )


def live_procedure(balance: Balance) -> Procedure | None:
    """Prefetch `procedures` for a list."""
    return next((each for each in balance.procedures.all() if each.is_live), None)


def remedy_of(balance: Balance) -> str:
    """The procedure that its fail calls for, if any."""
    if not (balance.valid_until and balance.open_qty) or balance.terms.is_held:
        return ""
    kind = SELL_OUT if balance.cause == Balance.Cause.CASH else BUY_IN
    return kind if Timetable.of(balance.terms).allows(kind) else ""


def _notice(balance: Balance, kind: str) -> Milestone:
    timetable = Timetable.of(balance.terms)
    label = _("Buy-in notice may be sent") if kind == BUY_IN else _("Sell-out notice may be sent")
    return Milestone(label, timetable.first_notice(kind), timetable.rule(kind))


def _end(balance: Balance, procedure: Procedure | None) -> Milestone | None:
    if (ending := ending_of(balance, procedure)) is None:
        return None
    label = (
        _("Cash settlement at maturity")
        if ending.kind == Withdrawal.Kind.MATURITY
        else _("End of validity, then cash settlement")
    )
    return Milestone(label, local_moment(ending.day), ending.rule)


def next_step(balance: Balance) -> Milestone | None:
    terms = balance.terms
    if not balance.is_open:
        return None
    if terms.is_held:
        return Milestone(_("The issuer files the coupon"))
    if balance.is_stopped:
        return Milestone(_("Supervision sends the instruction again"))
    if procedure := live_procedure(balance):
        case = procedure.case
        until = local_moment(case.deadline) if case.deadline else None
        return Milestone(f"{case}: {case.status}", until, case.deadline_rule, case.get_absolute_url())
    if not balance.is_failing:
        return Milestone(_("Settles"), local_moment(balance.settlement_date))
    if terms.is_guaranteed and balance.kind != Balance.Kind.ADJUSTMENT:
        return Milestone(_("Left to the central counterparty"), rule=terms.rules.articles["guaranteed_fails"])
    kind, ending = remedy_of(balance), ending_of(balance, None)
    if kind and not (ending and ending.has_come):
        return _notice(balance, kind)
    return _end(balance, None) or Milestone(_("The failing party settles it"))


def timeline_of(balance: Balance, procedure: Procedure | None) -> list[Milestone]:
    terms, kind = balance.terms, procedure.kind if procedure else remedy_of(balance) if balance.is_failing else ""
    steps = [
        Milestone(_("Traded"), local_moment(terms.trade_date)),
        Milestone(_("Due to settle"), local_moment(balance.settlement_date)),
    ]
    if kind and Timetable.of(terms).allows(kind):
        if procedure:
            notice = Milestone(
                pgettext("of a buy-in", "Notice"), local_moment(procedure.notice_day), Timetable.of(terms).rule(kind)
            )
            dates = Dates(procedure.notice_day, procedure.last_delivery, procedure.executes_at)
        else:
            notice = _notice(balance, kind)
            dates = Timetable.of(terms).dates(kind, max(clock.now(), Timetable.of(terms).first_notice(kind)))
        articles, is_projected = terms.rules.articles, procedure is None
        steps += [
            notice,
            Milestone(
                _("Last day to settle"),
                local_moment(dates.last_delivery),
                articles[f"{kind}_delivery"],
                "",
                is_projected,
            ),
            Milestone(_("Execution"), dates.executes_at, articles[f"{kind}_execution"], "", is_projected),
        ]
    end = _end(balance, procedure) if balance.is_failing else None
    return sorted([*steps, end], key=lambda each: each.day or date.max) if end else steps
