"""A test's fictional instruments. They are in no table, so nothing outside the test can name them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from stdnum import isin

from portal.rulebook.markets import Market
from portal.rulebook.time_limits import add_months
from trading.engine.commands import ListInstrument, Terms
from trading.engine.prices import BASIS_POINTS
from trading.fix.market_data.source import Security
from trading.units import to_units

# They differ only in what the counterparty does with an order that rests.
RESTS, HALF, AWAY = "TESTREST", "TESTHALF", "TESTAWAY"
SYMBOLS = (RESTS, HALF, AWAY)
COUNTERPARTY = "0"
# So wide that no contract starts an auction.
NO_LIMIT_BP = 100 * BASIS_POINTS


@dataclass(frozen=True)
class Script:
    """The figures that a market's test instruments trade at."""

    market: Market

    @property
    def instrument_class(self) -> str:
        return next(name for name, each in self.market.classes.items() if not each.segment)

    @property
    def is_in_percent(self) -> bool:
        return self.market.classes[self.instrument_class].quoted_per > 1

    @property
    def price(self) -> Decimal:
        return Decimal(100 if self.is_in_percent else 10)

    @property
    def bid(self) -> Decimal:
        return self.price * 99 / 100

    @property
    def ask(self) -> Decimal:
        return self.price * 101 / 100

    @property
    def lot(self) -> int:
        return 1000 if self.is_in_percent else 10

    @cached_property
    def securities(self) -> list[Security]:
        market, stems = self.market, [f"ITTEST{number:05d}" for number in range(1, len(SYMBOLS) + 1)]
        name = "Test instrument (fictional)"
        return [
            Security(stem + isin.calc_check_digit(stem), symbol, market.code, name, market.currency, self.lot, "")
            for stem, symbol in zip(stems, SYMBOLS, strict=True)
        ]

    def isin_of(self, symbol: str) -> str:
        return self.securities[SYMBOLS.index(symbol)].isin

    def listings(self, member: str, day: date) -> list[ListInstrument]:
        market, is_led = self.market, self.market.is_provider_led(on=day)
        terms = Terms(
            self.instrument_class,
            self.lot,
            market.currency,
            ems=10 * self.lot,
            # The finest, which leaves room for many prices inside the counterparty's quote.
            tick_band=next(reversed(market.tick_bands(on=day)), ""),
            maturity=add_months(day, 60).isoformat() if market.needs_maturity(on=day) else "",
            static_limit_bp=NO_LIMIT_BP,
            dynamic_limit_bp=NO_LIMIT_BP,
            provider=COUNTERPARTY if is_led else "",
            other_quoters=(member,) if is_led else (),
        )
        return [ListInstrument(each.isin, market.code, to_units(self.price), terms) for each in self.securities]
