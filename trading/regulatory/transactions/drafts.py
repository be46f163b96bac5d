"""What the reports of a transaction should say now under Regulation 2017/590, or else what they lack."""

import hashlib
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from instruments.coupons.income import PAR, Income, UnknownCoupon
from instruments.models import Instrument
from membership.codes.models import Capacity
from membership.fields import CONCAT
from membership.short_codes.importer import ALGORITHM
from portal.rulebook.currencies import round_cash
from trading.orders.models import Side, Trade
from trading.regulatory.long_codes import (
    AGGREGATED,
    CAPACITY_CODES,
    CLIENT_CODE,
    EXECUTION_CODE,
    INVESTMENT_CODE,
    NOT_AT_FIRM,
    PENDING,
    Identity,
    LongCodes,
)
from trading.regulatory.markup import Elements, price_of, quantity_of, utc, xml_of
from trading.regulatory.transactions.models import NaturalPerson, Transaction
from trading.regulatory.transactions.scope import ITALY

# The venue's own two identifiers go in when a file is written, so that a change of either corrects no past report.
# A name is written in capitals, so none can be taken for these.
VENUE_LEI, CLEARING_LEI = "{venue}", "{clearing}"
AGGREGATE_ACCOUNT = {"Id": {"Intl": "INTC"}}
OFF_VENUE = "XOFF"
# The classes whose sales say whether they are short.
SHORT_SALE_CLASSES = ("share", "government_bond")
COMMODITIES = "commodities"
# Those of a person's possible long codes that the schema takes.
PERSONAL_ID = re.compile(r"[A-Z]{2}[A-Z0-9]{1,33}|FI[A-Z0-9+]{1,33}|[A-Z]{2}[0-9]{8}([A-Z][A-Z#]{4}){2}")


@dataclass
class Sources:
    """What a page of transactions draws on."""

    codes: LongCodes
    people: dict[tuple[int, int], NaturalPerson]
    incomes: dict[str, Income]


def needs_short_sale_flag(transaction: Transaction) -> bool:
    fill = transaction.fill
    return fill.side == Side.SELL and fill.trade.instrument.instrument_class in SHORT_SALE_CLASSES


def is_on_commodity(instrument: Instrument) -> bool:
    return instrument.underlying_kind == COMMODITIES


def is_nominal(instrument: Instrument) -> bool:
    return instrument.rules.classes[instrument.instrument_class].quoted_per == PAR


def own_scheme(long_code: str) -> Elements | None:
    """Where an identifier shows by itself what kind it is."""
    if CONCAT.fullmatch(long_code):
        return {"Prtry": "CONCAT"}
    return {"Cd": NaturalPerson.Scheme.NATIONAL.value} if long_code.startswith(ITALY) else None


def digest_of(report: str) -> str:
    return hashlib.sha256(report.encode()).hexdigest()


class Draft:
    """`reports` holds each one's XML by its reference. They are good only if it `lacks` nothing."""

    def __init__(self, transaction: Transaction, sources: Sources) -> None:
        self.transaction, self.sources, self.fill = transaction, sources, transaction.fill
        self.trade, self.instrument = self.fill.trade, self.fill.trade.instrument
        self.lacks: list[str] = []
        self.people: list[int] = []
        self.behind = sources.codes.behind(self.fill.order)
        if not transaction.country:
            self._lack("country")
        reference = f"{self.instrument.rules.mic}{self.trade.pk}{self.fill.side[0].upper()}"
        on_venue = self._report(reference, self.trade.qty, self._owner(), self._counterparty(), is_on_venue=True)
        self.reports = {reference: on_venue}
        for code, qty in transaction.allocations:
            client, share = self._client(self._find(code)), f"{reference}C{code}"
            self.reports[share] = self._report(share, qty, client, AGGREGATE_ACCOUNT, is_on_venue=False)

    def _lack(self, name: str, code: int | None = None) -> None:
        lack = name if code is None else f"{name}:{code}"
        if lack not in self.lacks:
            self.lacks.append(lack)

    def _find(self, code: int | None) -> Identity | None:
        return self.sources.codes.find(self.fill.firm_id, code)

    def _who(self, name: str) -> Identity | None:
        """What the firm has said of this transaction comes before what its order said."""
        return self._find(getattr(self.transaction, name)) or self.behind.get(name)

    def _owner(self) -> Elements | None:
        if self.fill.order.capacity == Capacity.OWN_ACCOUNT:
            return {"Id": {"LEI": self.fill.firm.lei}}
        return AGGREGATE_ACCOUNT if self.transaction.allocations else self._client(self._who(CLIENT_CODE))

    def _counterparty(self) -> Elements:
        """Only a negotiated trade's firms know each other when they deal."""
        if self.trade.kind == Trade.Kind.NEGOTIATED and self.fill.counterparty_id != self.fill.firm_id:
            return {"Id": {"LEI": self.fill.counterparty.lei}}
        return {"Id": {"LEI": CLEARING_LEI} if self.transaction.is_cleared else {"MIC": self.instrument.rules.mic}}

    def _client(self, who: Identity | None) -> Elements | None:
        if who is None or who.long_code in (AGGREGATED, PENDING, NOT_AT_FIRM):
            self._lack(CLIENT_CODE if who is None else "allocations")
            return None
        if who.is_lei:
            return {"Id": {"LEI": who.long_code}, "CtryOfBrnch": self.transaction.country}
        person, identifier = self._person(who)
        if person.birth_date is None:
            self._lack("person", who.short_code)
        names = {"FrstNm": person.first_names.upper(), "Nm": person.surname.upper(), "BirthDt": person.birth_date}
        return {
            "Id": {"Prsn": names | {"Othr": identifier}},
            "CtryOfBrnch": person.branch_country or self.transaction.country,
        }

    def _person(self, who: Identity) -> tuple[NaturalPerson, Elements]:
        if who.short_code not in self.people:
            self.people.append(who.short_code)
        person = self.sources.people.get((self.fill.firm_id, who.short_code)) or NaturalPerson()
        scheme = own_scheme(who.long_code)
        if not PERSONAL_ID.fullmatch(who.long_code):
            self._lack("identifier", who.short_code)
        elif not scheme and not person.scheme:
            self._lack("scheme", who.short_code)
        return person, {"Id": who.long_code, "SchmeNm": scheme or {"Cd": person.scheme}}

    def _decider(self, name: str, *, is_needed: bool) -> Elements | None:
        who = self._who(name)
        if who and who.long_code == NOT_AT_FIRM and name == EXECUTION_CODE:
            return {"Clnt": NOT_AT_FIRM}
        if who is None or who.long_code == NOT_AT_FIRM:
            if is_needed:
                self._lack(name)
            return None
        if who.kind == ALGORITHM:
            # The schema has no room for the dots, dashes and underscores that an identifier may have.
            if not (algorithm := re.sub(r"[^A-Z0-9]", "", who.long_code)):
                self._lack("identifier", who.short_code)
            return {"Algo": algorithm}
        person, identifier = self._person(who)
        return {"Prsn": {"CtryOfBrnch": person.branch_country or self.transaction.country, "Othr": identifier}}

    def _net_amount(self, qty: int) -> Decimal | None:
        """What settles: the nominal value, times the pool factor, times the price with its accrued interest."""
        income, day = self.sources.incomes[self.instrument.isin], self.trade.settlement_date
        try:
            price = self.trade.price + income.accrued(day)
        except UnknownCoupon:
            self._lack("accrued")
            return None
        return round_cash(Fraction(income.pool_factor(day)) * Fraction(price) * qty / PAR, self.instrument.currency)

    def _attributes(self, *, is_on_venue: bool, is_for_an_owner: bool) -> Elements:
        transaction, found = self.transaction, dict[str, Any]()
        if is_on_venue and self.trade.kind == Trade.Kind.NEGOTIATED and self.instrument.instrument_class == "share":
            found["WvrInd"] = "NLIQ" if self.instrument.is_liquid else "OILQ"
        if is_for_an_owner and needs_short_sale_flag(transaction):
            found["ShrtSellgInd"] = transaction.short_sale
        if is_on_commodity(self.instrument):
            found["RskRdcgTx"] = transaction.reduces_risk
        for element, name in (("ShrtSellgInd", "short_sale"), ("RskRdcgTx", "reduces_risk")):
            if found.get(element, False) in ("", None):
                self._lack(name)
        return found | {"SctiesFincgTxInd": False}

    def _report(self, reference: str, qty: int, own: Elements | None, other: Elements, *, is_on_venue: bool) -> str:
        trade, order, currency = self.trade, self.fill.order, self.instrument.currency
        buyer, seller = (own, other) if self.fill.side == Side.BUY else (other, own)
        is_debt = is_nominal(self.instrument)
        terms = {
            "TradDt": utc(trade.executed_at),
            "TradgCpcty": CAPACITY_CODES[order.capacity],
            "Qty": quantity_of(qty, currency, is_nominal=is_debt),
            "Pric": {"Pric": price_of(trade.price, currency, is_nominal=is_debt)},
            "NetAmt": self._net_amount(qty) if is_debt else None,
            "TradVn": self.instrument.rules.mic if is_on_venue else OFF_VENUE,
        }
        venue = {"CtryOfBrnch": self.transaction.country, "TradPlcMtchgId": trade.pk} if is_on_venue else {}
        report = {
            "TxId": reference,
            "ExctgPty": self.fill.firm.lei,
            "InvstmtPtyInd": False,
            "SubmitgPty": VENUE_LEI,
            "Buyr": {"AcctOwnr": buyer},
            "Sellr": {"AcctOwnr": seller},
            "OrdrTrnsmssn": {"TrnsmssnInd": False},
            "Tx": terms | venue,
            "FinInstrm": {"Id": self.instrument.isin},
            "InvstmtDcsnPrsn": self._decider(INVESTMENT_CODE, is_needed=order.capacity == Capacity.OWN_ACCOUNT),
            "ExctgPrsn": self._decider(EXECUTION_CODE, is_needed=True),
            "AddtlAttrbts": self._attributes(is_on_venue=is_on_venue, is_for_an_owner=own is not AGGREGATE_ACCOUNT),
        }
        return xml_of({"New": report})
