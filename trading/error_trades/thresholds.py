"""The prices beyond which a contract counts as abnormal (AIM Sec.640, SeDeX Sec.620, N2016 IA.11.1.5)."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.models import Appointment, Instrument
from instruments.providers.models import BID_SPECIALIST, SPECIALIST
from portal.rulebook.markets import Market, Parameter
from trading.day_rules import class_rules
from trading.engine.commands import BUY, Terms
from trading.engine.prices import PRICE_SCALE, divide_to
from trading.engine.rules import ClassRules, TickTable
from trading.engine.terms import price_limits, tick_table
from trading.units import to_basis_points, to_decimal, to_optional_units, to_units

AUCTION, CONTINUOUS = "auction", "continuous"
PHASES = [(CONTINUOUS, _("Continuous trading")), (AUCTION, _("An auction"))]
UNDERLYINGS = [
    ("equity", _("Equities")),
    ("commodity", _("Commodities")),
    ("bond_or_currency", _("Bonds or currencies")),
    ("other", _("Anything else")),
]


@dataclass(frozen=True)
class Thresholds:
    percent: Decimal
    # Zero where the divergence takes in every lower price.
    lower: Decimal
    upper: Decimal
    rule: str

    def is_passed_by(self, side: str, price: Decimal) -> bool:
        """Only a price against the firm counts, and one on the threshold does not."""
        return price > self.upper if side == BUY else price < self.lower


def _row_for(rows: list[dict[str, Any]], figure: Decimal | Fraction) -> dict[str, Any]:
    return next(row for row in rows if "up_to" not in row or Fraction(figure) <= Fraction(row["up_to"]))


@dataclass(frozen=True)
class Scale:
    """What a market's tables say of one instrument, on the day of an error."""

    market: Market
    day: date
    terms: Terms
    has_specialist: bool = False

    @classmethod
    def of(cls, instrument: Instrument, day: date) -> "Scale":
        terms = Terms(
            **{name: getattr(instrument, name) for name in ("lot", "currency", "tick_band", "limit_category")},
            instrument_class=instrument.instrument_class,
            maturity=instrument.maturity.isoformat() if instrument.maturity else "",
            tick=to_optional_units(instrument.tick),
            static_limit_bp=to_basis_points(instrument.static_limit or 0) or None,
            dynamic_limit_bp=to_basis_points(instrument.dynamic_limit or 0) or None,
        )
        appointed = Appointment.objects.filter(instrument=instrument, role__in=[SPECIALIST, BID_SPECIALIST])
        return cls(
            instrument.rules, day, terms, appointed.filter(starts_on__lte=day).exclude(ends_on__lte=day).exists()
        )

    def find(self, name: str) -> Parameter | None:
        found = self.market.find(name, on=self.day, variant=self.terms.instrument_class)
        return None if found is None or found.value is False else found

    def parameter(self, name: str) -> Parameter:
        return self.market.parameter(name, on=self.day, variant=self.terms.instrument_class)

    @cached_property
    def _rules(self) -> ClassRules:
        return class_rules(self.market, self.day, self.terms.instrument_class)

    @cached_property
    def _ticks(self) -> TickTable:
        if (table := tick_table(self.terms, self._rules)) is None:
            raise ValidationError({"tick_band": _("Choose one of this market's tick bands.")})
        return table

    def tick_at(self, price: Decimal | Fraction) -> Decimal:
        return to_decimal(self._ticks.ticks[bisect_right(self._ticks.floors, int(price * PRICE_SCALE)) - 1])

    def on_tick(self, price: Decimal | Fraction) -> Decimal:
        units = max(Fraction(price), Fraction()) * PRICE_SCALE
        return to_decimal(divide_to(to_units(self.tick_at(units / PRICE_SCALE)), units.numerator, units.denominator))

    @property
    def needs_leverage(self) -> bool:
        return self.find("error_leverage") is not None

    @property
    def has_phases(self) -> bool:
        found = self.find("error_thresholds")
        return found is not None and found.value[AUCTION] != found.value[CONTINUOUS]

    def thresholds(
        self, price: Decimal, phase: str, *, per_euro: Decimal, leverage: Decimal | None = None, underlying: str = ""
    ) -> Thresholds:
        in_euro = Fraction(price) / Fraction(per_euro)
        if table := self.find("error_leverage"):
            if leverage is None or not underlying:
                missing = "leverage" if leverage is None else "underlying"
                raise ValidationError({missing: _("This class's thresholds depend on it.")})
            times = _row_for(self.parameter("error_multiples").value, in_euro)["times"]
            percent = times * Decimal(_row_for(table.value, abs(leverage))[f"on_{underlying}"])
        elif table := self.find("error_bands"):
            percent = Decimal([row for row in table.value if Fraction(row["from"]) <= in_euro][-1]["percent"])
        else:
            table = self.parameter("error_thresholds")
            percent = self._percent(table.value[phase]) + (self._spread() if table.value["adds_spread"] else 0)
        lower, upper = (self.on_tick(Fraction(price) * (100 + sign * Fraction(percent)) / 100) for sign in (-1, 1))
        return Thresholds(percent, lower, upper, table.rule)

    def _percent(self, given: str) -> Decimal:
        """A figure, or the name of one of the instrument's price limits."""
        if given not in ("static", "dynamic"):
            return Decimal(given)
        if (limits := price_limits(self.terms, self._rules)) is None:
            raise ValidationError({"limit_category": _("Choose one of this market's categories.")})
        return Decimal(getattr(limits, f"{given}_bp")) / 100

    def _spread(self) -> Decimal:
        rows = self.market.parameter("quoting_limits", on=self.day, variant=SPECIALIST).value
        return Decimal(rows[0]["spread"] if self.has_specialist else 0)

    def least_loss(self, is_multiple: bool) -> Decimal:
        return Decimal(self.parameter("error_loss").value["multiple" if is_multiple else "single"])
