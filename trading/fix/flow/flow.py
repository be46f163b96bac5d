"""One session's order flow, on any venue."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import takewhile
from typing import Any

import msgspec

from portal import clock
from portal.rulebook.markets import get_market
from portal.web.errors import ServiceUnavailable
from trading.engine.commands import MassCancel
from trading.fix.flow import negotiated, orders, quotes, requests, status
from trading.fix.flow.asks import Ask, business_reject
from trading.fix.flow.body import Body
from trading.fix.flow.desk import PATIENCE_SECONDS, RETRY_SECONDS, Desk, Progress
from trading.fix.flow.ledger import Ledger
from trading.fix.flow.tail import ANYONE, PROVIDERS
from trading.fix.flow.venue import Sender, Venue
from trading.fix.message import FIX44, Malformed, Message

Handler = Callable[[Desk, Message, Body], Ask]
QUESTIONS: dict[str, Handler] = {"H": status.order_status, "AF": status.mass_status}
ORDERS: dict[str, Handler] = {
    "D": orders.new_order,
    "G": orders.change_order,
    "F": orders.change_order,
    "q": orders.mass_cancel,
}
DEALING: dict[str, Handler] = {
    "S": quotes.quote,
    "i": quotes.mass_quote,
    "Z": quotes.quote_cancel,
    "R": requests.quote_request,
    "AJ": requests.quote_response,
    "AE": negotiated.trade_report,
}
HANDLERS = QUESTIONS | ORDERS | DEALING
# Values of BusinessRejectReason (380).
UNSUPPORTED, NOT_AUTHORISED = 3, 6
# Cursors that have only passed over other firms' records are stored this often.
SAVE_SECONDS = 30


class Flow:
    """It fulfils `Application`, but that `save` gives what its owner must store and hand back as `stored`."""

    def __init__(self, venue: Venue, sender: Sender, begin_string: str, *, ledger: str, stored: Any = None) -> None:
        self.venue, self.sender, self.ledger = venue, sender, Ledger(ledger)
        if stored:
            self.progress = msgspec.convert(stored, Progress, str_keys=True)
        else:
            cursors, standing = venue.start()
            self.progress = Progress(cursors)
            for order in standing:
                self.ledger.add(order)
        self.desk = Desk(venue, sender, self.ledger, self.progress, is_fix44=begin_string == FIX44)
        has_providers = get_market(sender.market).is_provider_led(on=clock.today())
        self.topics = {sender.member, ANYONE, *([PROVIDERS] if has_providers else [])}
        self.has_caught_up = False
        self.ready: list[Ask] = []
        self.saved, self.saved_at = dict(self.progress.cursors), time.monotonic()

    def receive(self, messages: Sequence[Message], coming: Sequence[Message] = ()) -> list[Message]:
        """`coming` is how the next call's messages will start. The engine can be at work on them until then."""
        desk = self.desk
        if not self.has_caught_up or any(message.may_be_duplicate for message in messages):
            desk.catch_up()
            self.has_caught_up = True
        desk.catalogue.prepare(messages[len(self.ready) :])
        ready, self.ready = self.ready, []
        for ask in ready:
            desk.add(ask)
        for message in messages[len(ready) :]:
            if not message.may_be_duplicate:
                # Whatever was to come again has come.
                self.progress.outcomes.clear()
            desk.add(self._ask(message))
        desk.flush(partial(self._look_ahead, coming) if coming and not self.progress.outcomes else None)
        return self._take()

    def _look_ahead(self, coming: Sequence[Message]) -> None:
        fresh = list(takewhile(lambda message: message.type in HANDLERS and not message.may_be_duplicate, coming))
        self.desk.catalogue.prepare(fresh)
        self.ready = self.desk.send_ahead(map(self._ask, fresh))

    def _ask(self, message: Message) -> Ask:
        self.desk.claims = []
        ask = self._translate(message)
        ask.claims = self.desk.claims
        return ask

    def _translate(self, message: Message) -> Ask:
        sender, type = self.sender, message.type
        if type not in HANDLERS:
            # A reject is never answered with another.
            replies = [] if type == "j" else [business_reject(message, UNSUPPORTED, "The venue does not take these.")]
        elif sender.is_drop_copy and type not in QUESTIONS:
            replies = [business_reject(message, NOT_AUTHORISED, "A drop copy can only ask for the status of orders.")]
        elif sender.customer and type in DEALING:
            refusal = sender.refusal("customer_controls", "A customer can enter nothing but orders.")
            replies = [business_reject(message, NOT_AUTHORISED, str(refusal))]
        else:
            try:
                return HANDLERS[type](self.desk, message, Body(message.fields))
            except Malformed as problem:
                replies = [message.reject(problem)]
        return Ask(message, lambda: replies)

    def has_news(self) -> bool:
        cursors = self.progress.cursors
        return self.venue.has_news(cursors, self.topics, self.ledger.open.keys()) or (
            time.monotonic() > self.saved_at + SAVE_SECONDS and cursors != self.saved
        )

    def poll(self) -> list[Message]:
        if not self.has_caught_up:
            self.venue.refresh()
        self.desk.catalogue.forget_stale()
        self.has_caught_up = not self.desk.read() or self.has_caught_up
        return self._take()

    def _take(self) -> list[Message]:
        out, self.desk.out = self.desk.out, []
        return out

    def save(self) -> Any:
        self.ledger.save()
        self.saved, self.saved_at = dict(self.progress.cursors), time.monotonic()
        return msgspec.to_builtins(self.progress, str_keys=True)

    def cancel_orders(self) -> None:
        """The session's own orders or, for a customer, all of that customer's on the market."""
        sender = self.sender
        if sender.is_drop_copy:
            return
        prefix = "" if sender.customer else sender.prefix
        command = MassCancel("", sender.member, sender.market, customer=sender.customer or None, prefix=prefix)
        left, gives_up_at = set(self.venue.partitions()), time.monotonic() + PATIENCE_SECONDS
        while True:
            for partition in sorted(left):
                with suppress(ServiceUnavailable):
                    if self.venue.is_answering(partition):
                        self.venue.send([(command, partition)])
                        left.remove(partition)
            if not left:
                return
            if time.monotonic() > gives_up_at:
                raise ServiceUnavailable("The matching engine did not answer, so the session's orders may still stand.")
            time.sleep(RETRY_SECONDS)

    def close(self) -> None:
        self.venue.close()
