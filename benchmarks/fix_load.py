"""The orders of `benchmarks.fix`, sent both ways to a demo that is running. It prints the two rates."""

import json
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from statistics import median

from django.conf import settings
from django.utils import timezone

from benchmarks.timing import REPEATS, Trial
from membership.codes.models import ORIGIN_FIELDS
from portal.web.errors import ServiceUnavailable
from trading.engine.commands import BUY, LIMIT, SELL, MassCancel, NewOrder, Origin, Side
from trading.engine.events import Accepted
from trading.engine.prices import format_price
from trading.feed.models import BookSummary
from trading.fix.actions import HIGHEST_RATE_LIMIT
from trading.fix.codec import join, seal, stamp
from trading.fix.message import FIX44, Field
from trading.fix.models import FixSession
from trading.sequencer import mailbox
from trading.sequencer.service import MOST_IN_BATCH
from trading.units import to_units

ORDERS = 5000
SYMBOL = "XALBA"
PATIENCE_SECONDS, ATTEMPTS = 120, 5
ACKNOWLEDGED, REFUSED = b"\x01150=0\x01", (b"\x01150=8\x01", b"\x0135=j\x01", b"\x0135=3\x01")


class Load:
    def __init__(self) -> None:
        self.fix = json.loads((settings.DATA_DIR.path / "demo.json").read_text())["fix"]
        sessions = FixSession.objects.filter(comp_id=self.fix["sender"])
        sessions.update(rate_limit=HIGHEST_RATE_LIMIT)
        self.session, self.ids = sessions.get(), count(int(timezone.now().timestamp()) * 10**6)
        book = BookSummary.objects.get(instrument__symbol=SYMBOL)
        self.share, self.link, self.seq = book.instrument, socket.socket(), count(1)
        bid, ask = to_units(book.best_bid or 0), to_units(book.best_ask or 0)
        # Four in five join the best price of their side, and the fifth trades.
        resting: list[tuple[Side, int]] = [(BUY, bid), (SELL, ask)]
        turn: list[tuple[Side, int]] = [*resting * 4, (SELL, bid), (BUY, ask)]
        self.orders = [turn[at % len(turn)] for at in range(ORDERS)]

    def clear(self) -> None:
        """Each run starts from the same book, and the gateway is idle but in its own."""
        self.link.close()
        everything = MassCancel("", str(self.session.firm_id), symbol=self.share.isin)
        mailbox.send(everything, actor_id=self.session.actor_id, partition=self.share.partition)

    def direct(self) -> Callable[[], None]:
        self.clear()
        session, share, member = self.session, self.share, str(self.session.firm_id)
        origin = Origin(session.access_code, **{name: getattr(session, name) for name in ORIGIN_FIELDS})
        commands = [
            NewOrder("", f"{member}:{next(self.ids)}", member, share.isin, side, LIMIT, share.lot, price, origin=origin)
            for side, price in self.orders
        ]

        def run() -> None:
            """A batch always waits behind the one in hand, so the sequencer never does."""
            posted: deque[mailbox.Posted] = deque()
            for start in range(0, ORDERS, MOST_IN_BATCH):
                batch = commands[start : start + MOST_IN_BATCH]
                posted.append(mailbox.post(batch, actor_id=session.actor_id, partition=share.partition))
                while len(posted) > (start + MOST_IN_BATCH < ORDERS):
                    if not all(isinstance(events[0], Accepted) for events in mailbox.collect(posted.popleft())):
                        raise SystemExit("An order was refused, so its cost says nothing.")

        return run

    def by_fix(self) -> Callable[[], None]:
        self.clear()
        fix, self.seq = self.fix, count(1)
        self.link = socket.create_connection(("127.0.0.1", fix["port"]), PATIENCE_SECONDS)
        logon = [(98, "0"), (108, "60"), (141, "Y"), (553, fix["username"]), (554, fix["password"])]
        self.link.sendall(self._encode("A", logon) + self._encode("AF", [(584, "ready"), (585, "7")]))
        self._await(b"\x01584=ready\x01", 1)
        terms = [(48, self.share.isin), (22, "4"), (38, str(self.share.lot)), (40, "2"), (60, stamp(timezone.now()))]
        codes = {BUY: "1", SELL: "2"}
        data = b"".join(
            self._encode("D", [(11, str(next(self.ids))), (54, codes[side]), (44, format_price(price)), *terms])
            for side, price in self.orders
        )

        def run() -> None:
            threading.Thread(target=self.link.sendall, args=[data], daemon=True).start()
            self._await(ACKNOWLEDGED, ORDERS)

        return run

    def _encode(self, type: str, fields: list[Field]) -> bytes:
        names = [(35, type), (49, self.fix["sender"]), (56, self.fix["target"]), (34, str(next(self.seq)))]
        return seal(FIX44, join([*names, (52, stamp(timezone.now())), *fields])).encode()

    def _await(self, mark: bytes, how_many: int) -> None:
        rest = b""
        while how_many > 0:
            arrived = self.link.recv(1 << 20)
            whole, _, rest = (rest + arrived).rpartition(b"\x0110=")
            if not arrived or any(each in whole for each in REFUSED):
                raise SystemExit(f"The gateway did not take every order, so its rate says nothing: {whole[-400:]!r}")
            how_many -= whole.count(mark)


def _rate(trial: Trial) -> float:
    """On a busy machine the sequencer can miss a heartbeat, which ends the wait for it. That run is made again."""
    for _ in range(ATTEMPTS):
        with suppress(ServiceUnavailable):
            run, start = trial(), time.perf_counter()
            run()
            return ORDERS / (time.perf_counter() - start)
    raise SystemExit("The sequencer does not answer in time, so the machine is too busy to measure.")


def main() -> None:
    load = Load()
    rates = [(_rate(load.direct), _rate(load.by_fix)) for _ in range(REPEATS)]
    print(*map(median, zip(*rates, strict=True)))
