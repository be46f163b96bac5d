"""While the demo runs: its depository answers, and its simulated firms act as agents."""

import zlib
from contextlib import suppress
from datetime import date
from functools import cached_property

from django.conf import settings
from django.core.exceptions import ValidationError

from instruments.models import Instrument
from membership.demo import SIMULATED_TRADERS
from portal import clock
from portal.accounts.models import User
from portal.demo.cast import demo_user
from portal.jobs import run_after_commit
from portal.rulebook.calendars import ONE_DAY
from settlement.balances.instructing import EXCHANGE_JOB
from settlement.demo.depository import LACKS_CASH, LACKS_SECURITIES, Held, SimulatedDepository
from settlement.procedures import actions
from settlement.procedures.agents import answer_appointment
from settlement.procedures.executions import unused_fills
from settlement.procedures.models import Procedure
from trading.demo.commands import SIDES, if_allowed, new_id
from trading.engine.commands import IOC, MARKET
from trading.orders.actions import place_order

# Firms that never have this share, and one that never has the cash for it.
SCARCE = "XTIGL"
SHORT_OF_IT = ("Banca Borea", "Cometa")
SHORT_OF_CASH = "Eolo"
# Of the other instructions, one in this many settles a day late.
ONE_IN = 12


def office_of(trader: str) -> str:
    return f"{trader}.office"


class Simulation:
    @cached_property
    def depository(self) -> SimulatedDepository:
        scarce = Instrument.objects.filter(symbol=SCARCE).values_list("isin", flat=True).first()

        def holdings(held: Held, today: date) -> tuple[int, str]:
            if held.isin == scarce and held.qty:
                if held.deliverer.startswith(SHORT_OF_IT):
                    # Once it may deliver in parts, it finds half.
                    return held.qty // 2 - held.settled_qty, LACKS_SECURITIES
                is_unpaid = held.receiver.startswith(SHORT_OF_CASH) and held.deliverer.startswith("Aurora")
                return 0, LACKS_CASH if is_unpaid else ""
            is_late = held.qty and today < held.day + ONE_DAY and zlib.crc32(held.reference.encode()) % ONE_IN == 0
            return 0, LACKS_SECURITIES if is_late else ""

        return SimulatedDepository(settings.EXCHANGE_DIR, holdings)

    def take_turn(self, still: bool) -> None:
        if self.depository.work(clock.today()):
            run_after_commit(EXCHANGE_JOB)
        waiting = Procedure.objects.filter(case__state__in=["appointing", "executing"], is_live=True)
        for key in SIMULATED_TRADERS if waiting.exists() else []:
            trader = demo_user(key)
            for procedure in waiting.filter(case__turn=trader.organisation_id):
                with if_allowed(), suppress(ValidationError):
                    _act_as_agent(procedure, trader, demo_user(office_of(key)))


def _act_as_agent(procedure: Procedure, trader: User, office: User) -> None:
    if procedure.case.state == "appointing":
        answer_appointment(procedure, accepts=True, actor=office)
        return
    left, instrument = actions.check_executable(procedure), procedure.balance.terms.instrument
    if not unused_fills(procedure):
        qty = -(-left // instrument.lot) * instrument.lot
        side = SIDES[not procedure.is_buy_in]
        if instrument.book.best_ask if procedure.is_buy_in else instrument.book.best_bid:
            place_order(
                client_id=new_id(), instrument=instrument, side=side, type=MARKET, qty=qty, validity=IOC, actor=trader
            )
    for fill, _qty in unused_fills(procedure)[:1]:
        actions.link_trades(procedure, trades=[fill.trade_id], actor=office)
