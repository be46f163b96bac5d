"""Whether a request meets the conditions of its procedure (AIM Sec.610, Sec.620)."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from django.db import transaction
from django.utils.translation import gettext as _

from instruments.coupons.income import Income
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import take_step
from portal.language.phrases import worded
from portal.rates.queries import EURO, MissingRate, latest_rate, rate_before
from portal.rulebook.currencies import round_cash
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from portal.templatetags.figures import exact
from portal.web.actions import refusal_text
from trading.error_trades.models import Answer, Assessment, ErrorRequest, Item
from trading.error_trades.queries import is_multiple, items_of
from trading.error_trades.theoretical import OBJECTIVE, Candidate, Records, phase_of
from trading.error_trades.thresholds import Scale, Thresholds

# The kinds of underlying that instruments are listed with, where the table's column is plain.
COLUMNS = {"shares": "equity", "commodities": "commodity", "debt": "bond_or_currency", "currencies": "bond_or_currency"}


@dataclass(frozen=True)
class Condition:
    label: str
    finding: str
    # None where it is for people to judge, or cannot be told yet.
    is_met: bool | None
    rule: str


@dataclass(frozen=True)
class Outcome:
    """What one theoretical price would give."""

    thresholds: Thresholds
    beyond: list[Item]
    loss: Decimal
    loss_in_euro: Decimal

    @property
    def trades(self) -> list[int]:
        return [each.trade_id for each in self.beyond]


@dataclass(frozen=True)
class Option:
    candidate: Candidate
    outcome: Outcome | None
    # Why a price has no outcome yet.
    problem: str = ""


class Worksheet:
    def __init__(self, request: ErrorRequest) -> None:
        self.request, self.instrument = request, request.instrument
        self.items, self.scale = items_of(request), Scale.of(request.instrument, request.day)
        self.assessment = Assessment.objects.filter(request=request).first()

    def records(self, count: int | None = None) -> Records:
        return Records(self.instrument, self.items, self.scale, count)

    @cached_property
    def phase(self) -> str:
        return self.assessment.phase if self.assessment else phase_of(self.items[0])

    @property
    def underlying(self) -> str:
        return self.assessment.underlying if self.assessment else COLUMNS.get(self.instrument.underlying_kind, "")

    @cached_property
    def per_euro(self) -> Decimal:
        """Raises `MissingRate`."""
        if self.scale.parameter("error_rate").value == "rate_before_trade":
            return rate_before(self.instrument.currency, self.request.day)
        return latest_rate(self.instrument.currency, clock.today())

    @cached_property
    def _unit(self) -> Fraction:
        """What a price is multiplied by, with the quantity."""
        factor = Income.of_each([self.instrument])[self.instrument.isin].pool_factor(
            self.items[0].trade.settlement_date
        )
        return Fraction(factor) / self.instrument.rules.classes[self.instrument.instrument_class].quoted_per

    def outcome_of(self, price: Decimal, thresholds: Thresholds, per_euro: Decimal) -> Outcome:
        beyond = [each for each in self.items if thresholds.is_passed_by(each.side, each.price)]
        loss = self._unit * sum(Fraction(abs(each.price - price)) * each.trade.qty for each in beyond)
        in_euro = round_cash(loss / Fraction(per_euro), EURO)
        return Outcome(thresholds, beyond, round_cash(loss, self.instrument.currency), in_euro)

    @cached_property
    def outcome(self) -> Outcome | None:
        chosen = self.assessment
        return self.outcome_of(chosen.theoretical_price, chosen.thresholds, chosen.per_euro) if chosen else None

    def options(self) -> list[Option]:
        return [self._option(each) for each in self.records().candidates()]

    def _option(self, candidate: Candidate) -> Option:
        leverage = self.assessment.leverage if self.assessment else None
        if candidate.price is None:
            return Option(candidate, None)
        if self.scale.needs_leverage and leverage is None:
            return Option(candidate, None, _("Its thresholds depend on the leverage."))
        try:
            found = self.scale.thresholds(
                candidate.price, self.phase, per_euro=self.per_euro, leverage=leverage, underlying=self.underlying
            )
        except MissingRate as error:
            return Option(candidate, None, refusal_text(error))
        return Option(candidate, self.outcome_of(candidate.price, found, self.per_euro))

    def conditions(self) -> list[Condition]:
        request = self.request
        if request.procedure == request.Procedure.JOINT:
            return [self._agreement(request.rule)]
        rule = self.scale.parameter("error_loss").rule if request.is_extraordinary else request.rule
        was_found = True if request.notice_id else None
        waited = int((request.case.opened_at - self.items[0].trade.executed_at).total_seconds())
        delay = _("It came %(time)s after the first contract.") % {"time": figures.duration(waited * 1_000_000)}
        judged = [
            Condition(_("The request was prompt"), delay, was_found, rule),
            Condition(_("The mistake is evident"), _("From the firm's explanation."), was_found, rule),
        ]
        if not request.is_extraordinary:
            return [*judged, self._agreement(self.instrument.rules.articles["parties_agreement"])]
        return [*judged, self._run(), *self._figures()]

    def _agreement(self, rule: str) -> Condition:
        positions = list(self.request.answers.filter(is_current=True).values_list("position", flat=True))
        agreed = positions.count(Answer.Position.AGREES)
        finding = _("Counterparties that agree: %(agreed)d of %(count)d.") % {"agreed": agreed, "count": len(positions)}
        is_met = True if agreed or not positions else None if "" in positions else False
        if not self.request.has_firms_consent:
            finding, is_met = f"{finding} {_('The firm has yet to accept the terms.')}", None
        return Condition(_("The firm and a counterparty agree"), finding, is_met, rule)

    def _run(self) -> Condition:
        most = self.scale.parameter("error_seconds")
        label = _("Several orders' contracts lie within %(seconds)d seconds") % {"seconds": most.value}
        if not is_multiple(self.items):
            return Condition(label, _("They come from one order."), True, most.rule)
        span = self.items[-1].trade.executed_at - self.items[0].trade.executed_at
        finding = _("From the first to the last: %(seconds)s seconds.") % {
            "seconds": exact(f"{span.total_seconds():.3f}")
        }
        return Condition(label, finding, span.total_seconds() <= most.value, most.rule)

    def _figures(self) -> list[Condition]:
        outcome, least, losses = (
            self.outcome,
            self.scale.least_loss(is_multiple(self.items)),
            self.scale.parameter("error_loss"),
        )
        or_equal = losses.value.get("or_equal", False)
        words = _("The loss is at least %(least)s euro") if or_equal else _("The loss exceeds %(least)s euro")
        labels = (_("Contracts are beyond the thresholds"), words % {"least": figures.quantity(int(least))})
        if outcome is None:
            return [Condition(each, _("Set the theoretical price first."), None, losses.rule) for each in labels]
        count = _("%(beyond)d of %(count)d.") % {"beyond": len(outcome.beyond), "count": len(self.items)}
        loss = _("%(loss)s euro.") % {"loss": figures.price(outcome.loss_in_euro)}
        is_enough = outcome.loss_in_euro > least or (or_equal and outcome.loss_in_euro == least)
        return [
            Condition(labels[0], count, bool(outcome.beyond), outcome.thresholds.rule),
            Condition(labels[1], loss, is_enough, losses.rule),
        ]


@transaction.atomic
def assess(
    request: ErrorRequest,
    *,
    method: str,
    count: int | None = None,
    value: Decimal | None = None,
    source: str = "",
    phase: str = "",
    leverage: Decimal | None = None,
    underlying: str = "",
    actor: User,
) -> Assessment:
    """It replaces any made before."""
    take_step(request.case, "assess", actor=actor)
    sheet = Worksheet(request)
    allowed, mean = sheet.scale.parameter("theoretical_prices"), sheet.scale.parameter("error_mean")
    if count is not None and not mean.value["least"] <= count <= mean.value["most"]:
        raise RuleViolation(mean.rule, _("A mean takes from %(least)d to %(most)d prices.") % mean.value)
    chosen = next(
        (each for each in worded(lambda: list(sheet.records(count).candidates())) if each.method == method), None
    )
    if chosen is None:
        raise RuleViolation(allowed.rule, _("That method cannot be used for this instrument and day."))
    if method == OBJECTIVE:
        rounded = sheet.records().mean([value]) if value and sheet.scale.find("theoretical_places") else value
        chosen = Candidate(method, rounded if source else None, source or _("Give the value, and its source."))
    if chosen.price is None:
        raise RuleViolation(allowed.rule, chosen.basis)
    given = {"leverage": leverage, "underlying": underlying, "per_euro": sheet.per_euro}
    phase = phase or sheet.phase
    found = sheet.scale.thresholds(
        chosen.price, phase, per_euro=sheet.per_euro, leverage=leverage, underlying=underlying
    )
    facts = {"method": method, "basis": chosen.basis, "theoretical_price": chosen.price, "phase": phase}
    assessment = Assessment.objects.update_or_create(request=request, defaults=facts | given | vars(found))[0]
    record("error.assessed", assessment, actor=actor, **facts | given | vars(found))
    return assessment
