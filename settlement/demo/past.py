"""The demo's past days: real orders through the engine, then each day's close and the depository's answers."""

import shutil
from collections.abc import Iterable
from datetime import date, time
from decimal import Decimal

from django.conf import settings

from instruments.demo.seed import admit_early
from instruments.models import Instrument
from membership.demo import SIMULATED_TRADERS
from portal import clock
from portal.accounts.roles import Role
from portal.demo.cast import Cast
from portal.demo.clock import move_to
from portal.rulebook.calendars import local_moment
from portal.rulebook.markets import get_market
from settlement.days.closing import close_ended_days
from settlement.demo.present import SCARCE, Simulation, office_of
from settlement.fees.invoicing import issue_invoices, order_billing, unbilled_months
from settlement.messages.exchange import read_messages, send_messages
from trading.demo.past import PastFloor

AURORA, BOREA, COMETA, (DELFINO, EOLO) = "trader", "other_trader", "specialist", SIMULATED_TRADERS
BOND = "XUVA"
MORNING, EVENING = time(10), time(19)
# By trading days before today: each trade's instrument, buyer, seller, quantity and price.
Deal = tuple[str, str, str, int, str]
DEALS: dict[int, list[Deal]] = {
    # A chain of fails that can be bought in today, and a lack of cash that can be sold out.
    7: [
        (SCARCE, BOREA, COMETA, 1000, "8.10"),
        (SCARCE, AURORA, BOREA, 600, "8.20"),
        (SCARCE, AURORA, BOREA, 400, "8.24"),
    ],
    5: [(SCARCE, EOLO, AURORA, 500, "8.30"), (BOND, AURORA, COMETA, 20_000, "100.60")],
    2: [(SCARCE, AURORA, DELFINO, 700, "8.40"), (SCARCE, DELFINO, AURORA, 200, "8.44")],
    1: [(BOND, BOREA, AURORA, 15_000, "100.72"), (SCARCE, COMETA, DELFINO, 300, "8.50")],
}
FIRST_DEALS: list[Deal] = [
    (SCARCE, AURORA, DELFINO, 800, "8.00"),
    (SCARCE, BOREA, DELFINO, 300, "8.02"),
    (BOND, AURORA, BOREA, 50_000, "100.45"),
]


def seed_past_days(cast: Cast, today: date) -> None:
    # A first start that was cut short has left files, and no rows.
    for name in ("in", "out"):
        shutil.rmtree(settings.EXCHANGE_DIR / name, ignore_errors=True)
    (settings.EXCHANGE_DIR / "simulated-depository.json").unlink(missing_ok=True)
    for key in SIMULATED_TRADERS:
        cast.add(office_of(key), "Simulated back office", [Role.BACK_OFFICE], cast[key].organisation, is_offered=False)
    admit_early(cast)
    calendar, first, depository = get_market("AIM").calendar, clock.today(), Simulation().depository
    deals = {calendar.add(today, -days): each for days, each in DEALS.items()} | {first: FIRST_DEALS}
    with PastFloor() as floor:
        day = first
        while day < today:
            move_to(local_moment(day, MORNING))
            _trade(floor, cast, deals.get(day, []))
            depository.work(day)
            read_messages()
            floor.play(cast, day, today)
            move_to(local_moment(day, EVENING))
            floor.catch_up()
            close_ended_days()
            send_messages()
            day = calendar.add(day, 1)
    move_to(local_moment(today))
    for month in unbilled_months():
        order_billing(month, actor=cast["membership_staff"])
    issue_invoices()


def _trade(floor: PastFloor, cast: Cast, deals: Iterable[Deal]) -> None:
    for symbol, buyer, seller, qty, price in deals:
        floor.trade(Instrument.objects.get(symbol=symbol), cast[buyer], cast[seller], qty, Decimal(price))
