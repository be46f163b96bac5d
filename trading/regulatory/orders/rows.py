"""A step in an order's life as a row of Regulation 2017/580, with the long codes joined."""

from collections import defaultdict
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache

import msgspec

from membership.models import AccessCode, Firm
from portal.rulebook.calendars import ONE_DAY, from_microseconds, local_date, local_moment
from trading.engine import commands
from trading.orders.models import Order
from trading.regulatory.long_codes import CAPACITY_CODES, CLIENT_CODE, EXECUTION_CODE, INVESTMENT_CODE, Identity
from trading.regulatory.markup import utc
from trading.regulatory.orders import lives
from trading.regulatory.orders.history import Listing
from trading.regulatory.orders.lives import Step

VALIDITIES = {commands.DAY: "DAVY", commands.GTD: "GTDV", commands.IOC: "IOCV", commands.FOK: "FOKV"}
SIDES = {commands.BUY: "BUYI", commands.SELL: "SELL"}
ROLES = {True: "AGRE", False: "PASV", None: ""}
FIRM_QUOTES = (commands.QUOTE, commands.RESPONSE)


class Row(msgspec.Struct, frozen=True, gc=False):
    """Its fields are the CSV file's columns."""

    sequence_number: int
    timestamp: str
    event: str
    event_reason: str
    segment_mic: str
    isin: str
    order_id: int
    member_order_id: str
    date_of_receipt: date
    member_lei: str
    access_code: str
    direct_electronic_access: bool
    client: Identity | None
    investment_decision: Identity | None
    execution_decision: Identity | None
    trading_capacity: str
    liquidity_provision: bool
    validity_period: str
    order_restriction: str
    valid_until: str
    priority_timestamp: str
    order_type: str
    order_type_classification: str
    side: str
    order_status: str
    quote_status: str
    limit_price: Decimal | None
    stop_price: Decimal | None
    transaction_price: Decimal | None
    currency: str
    price_notation: str
    quantity_notation: str
    initial_quantity: int
    remaining_quantity: int
    displayed_quantity: int | None
    traded_quantity: int | None
    passive_or_aggressive: str
    self_execution_prevention: bool
    transaction_id: int | None
    trading_phase: str


@lru_cache(maxsize=64)
def _stamp(at_us: int) -> str:
    return utc(from_microseconds(at_us))


@lru_cache(maxsize=64)
def _end_of(day: date, session: str) -> str:
    last_moment = local_moment(day + ONE_DAY) - timedelta(microseconds=1)
    return utc(local_moment(day, time.fromisoformat(session)) if session else last_moment)


def _validity(order: Order, day: date) -> tuple[str, str]:
    if order.ends_at:
        return "GTTV", utc(order.ends_at)
    if order.type == commands.OFFER:
        return "GTCV", ""
    try:
        end = "" if order.validity in commands.IMMEDIATE else _end_of(order.expires or day, order.session)
    except (ValueError, OverflowError):
        # An order can be refused for just that.
        end = ""
    return VALIDITIES.get(order.validity, ""), end


class Members:
    """What a row says of the firm and of its access code."""

    def __init__(self) -> None:
        self.leis = dict(Firm.objects.values_list("pk", "lei"))
        self.codes: dict[tuple[int, str], list[AccessCode]] = defaultdict(list)
        for code in AccessCode.objects.filter(state=AccessCode.State.CONFIRMED).order_by("-since", "-pk"):
            self.codes[code.firm_id, code.code].append(code)

    def code_of(self, order: Order, day: date) -> AccessCode | None:
        return next(
            (each for each in self.codes.get((order.firm_id, order.access_code), ()) if each.since <= day), None
        )


def row_of(step: Step, listing: Listing, members: Members, behind: dict[str, Identity]) -> Row:
    order, deal, day = step.order, step.deal, local_date(step.order.entered_at)
    code, (validity, valid_until) = members.code_of(order, day), _validity(order, day)
    is_for_liquidity = order.type == commands.QUOTE or bool(code and code.purpose == AccessCode.Purpose.LIQUIDITY)
    is_queued = order.type in lives.ON_THE_BOOK and step.event != lives.REFUSED
    return Row(
        sequence_number=step.number,
        timestamp=_stamp(step.at_us),
        event=step.event,
        event_reason=step.cause,
        segment_mic=listing.market.mic,
        isin=order.instrument_id,
        order_id=order.pk,
        member_order_id=order.client_id,
        date_of_receipt=day,
        member_lei=members.leis[order.firm_id],
        access_code=order.access_code,
        direct_electronic_access=order.direct_access,
        client=behind.get(CLIENT_CODE),
        investment_decision=behind.get(INVESTMENT_CODE),
        execution_decision=behind.get(EXECUTION_CODE),
        trading_capacity=CAPACITY_CODES.get(order.capacity, ""),
        liquidity_provision=is_for_liquidity,
        validity_period=validity,
        order_restriction="SESR" if order.session else "",
        valid_until=valid_until,
        priority_timestamp=_stamp(step.priority_us) if is_queued else "",
        order_type=order.type,
        order_type_classification="STOP" if order.type in commands.STOPS else "LMTO",
        side=SIDES.get(step.side, ""),
        order_status="" if not step.open_qty else "INAC" if step.is_asleep else "ACTI",
        quote_status="FIRM" if order.type in FIRM_QUOTES else "",
        limit_price=step.price,
        stop_price=step.stop_price,
        transaction_price=deal.price if deal else None,
        currency=listing.currency,
        price_notation="PERC" if listing.is_nominal else "MONE",
        quantity_notation="NOML" if listing.is_nominal else "UNIT",
        initial_quantity=step.qty,
        remaining_quantity=step.open_qty,
        displayed_quantity=step.shown_qty if step.is_shown_exact or not step.open_qty else None,
        traded_quantity=deal.qty if deal else None,
        passive_or_aggressive=ROLES[deal.is_aggressive] if deal else "",
        self_execution_prevention=bool(code and code.prevents_self_match),
        transaction_id=deal.number if deal else None,
        trading_phase=step.phase,
    )
