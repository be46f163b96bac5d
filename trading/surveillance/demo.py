"""Fictional misconduct on the demo's past days, in a share of its own. The real detectors then find it."""

from datetime import date, time
from decimal import Decimal

from stdnum import isin

from instruments.demo import ISIN_PREFIX, applying
from instruments.listing.loading import upload_list
from instruments.models import Instrument
from membership.demo import SIMULATED_TRADERS
from portal import clock
from portal.accounts.models import User
from portal.demo.cast import Cast
from portal.demo.clock import move_to
from portal.files.importing import ReadOptions
from portal.rulebook.calendars import local_moment
from portal.rulebook.markets import get_market
from trading.demo.past import PastFloor, limit_order
from trading.engine.commands import BUY, SELL, CancelOrder, ModifyOrder, Side
from trading.engine.events import Accepted
from trading.surveillance.detectors.announcements import record_announcement
from trading.surveillance.detectors.job import catch_up
from trading.surveillance.inquiries.actions import inquire_into
from trading.surveillance.models import Alert
from trading.surveillance.requests.actions import request_information
from trading.surveillance.thresholds.models import Detector
from trading.units import to_units

MARKET, SYMBOL, CODE = "AIM", "XZAFF", f"{ISIN_PREFIX}00201"
SHARE = {
    "ISIN": CODE + isin.calc_check_digit(CODE),
    "Symbol": SYMBOL,
    "Name": "Zafferano Moda (fictional)",
    "Class": "share",
    "Currency": "EUR",
    "Reference price": "10.00",
    "Lot": 100,
    "Tick band": "D",
    "CFI": "ESVUFR",
}
AURORA, BOREA, (DELFINO, EOLO) = "trader", "other_trader", SIMULATED_TRADERS
CHANGES = 1250


class _Day:
    def __init__(self, floor: PastFloor, cast: Cast, day: date) -> None:
        self.floor, self.cast, self.day = floor, cast, day
        self.share = Instrument.objects.get(symbol=SYMBOL)

    def at(self, moment: str) -> None:
        move_to(local_moment(self.day, time.fromisoformat(moment)))

    def trade(self, moment: str, buyer: str, seller: str, ems: int, price: str) -> None:
        self.at(moment)
        self.floor.trade(self.share, self.cast[buyer], self.cast[seller], ems * self.share.ems, Decimal(price))

    def enter(self, moment: str, key: str, side: Side, ems: int, *prices: str) -> list[str]:
        self.at(moment)
        trader, qty = self.cast[key], ems * self.share.ems
        answers = self.floor.send([(trader, limit_order(self.share, trader, side, qty, price)) for price in prices])
        return [event.id for events in answers for event in events if isinstance(event, Accepted)]

    def cancel(self, moment: str, trader: User, orders: list[str]) -> None:
        self.at(moment)
        self.floor.send([(trader, CancelOrder(order, str(trader.organisation_id))) for order in orders])

    def buy_ahead(self) -> None:
        self.trade("11:05", DELFINO, EOLO, 3, "10.00")
        self.trade("15:40", DELFINO, EOLO, 4, "10.05")

    def announce(self) -> None:
        self.at("11:00")
        headline = "Zafferano Moda raises its forecast for the year"
        record_announcement(self.share, at=clock.now(), headline=headline, actor=self.cast["supervision_staff"])
        self.trade("11:02", EOLO, DELFINO, 1, "10.40")
        self.trade("11:20", EOLO, DELFINO, 2, "10.80")

    def wash_and_flood(self) -> None:
        for moment in ("10:15:04", "10:48:31", "12:02:17"):
            self.trade(moment, AURORA, AURORA, 2, "10.80")
        trader, [order] = self.cast[AURORA], self.enter("14:30", AURORA, BUY, 1, "10.50")
        prices = (to_units("10.50" if count % 2 else "10.45") for count in range(CHANGES))
        self.floor.send([(trader, ModifyOrder(order, str(trader.organisation_id), price=each)) for each in prices])
        self.cancel("14:31", trader, [order])

    def layer_and_mark(self) -> None:
        self.enter("11:10:00", BOREA, SELL, 1, "10.85")
        baits = self.enter("11:10:12", BOREA, BUY, 3, "10.80", "10.75", "10.70")
        others = self.enter("11:10:20", EOLO, SELL, 2, "11.00", "11.10")
        self.enter("11:10:31", DELFINO, BUY, 1, "10.85")
        self.cancel("11:10:33", self.cast[BOREA], baits)
        self.cancel("12:00", self.cast[EOLO], others)
        self.enter("17:31", EOLO, SELL, 1, "11.15")
        self.enter("17:34:40", DELFINO, BUY, 1, "11.15")


# By trading days before the demo's first.
SCENES = {4: _Day.buy_ahead, 3: _Day.announce, 2: _Day.wash_and_flood, 1: _Day.layer_and_mark}


def plant_day(floor: PastFloor, cast: Cast, day: date, today: date) -> None:
    days_left = get_market(MARKET).calendar.count(day, today)
    if days_left == max(SCENES) + 1:
        staff = cast["listing_staff"]
        [listing] = upload_list(applying.as_file("fictional-share", [SHARE]), ReadOptions(MARKET, "."), actor=staff)
        applying.approve(applying.propose(listing, staff), cast["approver"])
        floor.catch_up()
    elif days_left in SCENES:
        SCENES[days_left](_Day(floor, cast, day))


def seed_surveillance(cast: Cast) -> None:
    """One alert has become an inquiry, and the firm has a question to answer. The rest are new."""
    catch_up()
    staff = cast["supervision_staff"]
    for alert in Alert.objects.filter(detector=Detector.RATIO):
        inquiry = inquire_into(alert, grounds="One order was changed over a thousand times in a minute.", actor=staff)
        request_information(
            market=MARKET,
            party=inquiry.subjects.get(),
            subject="Controls on the entry of orders",
            text="Describe the controls on how often your systems change an order, and their last test.",
            inquiry=inquiry,
            actor=staff,
        )
