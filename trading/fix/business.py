"""What answers a trading session or a drop copy: the order flow and the market data, side by side."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from trading.fix.application import Application
from trading.fix.flow.flow import Flow
from trading.fix.flow.live import LiveVenue, sender_of
from trading.fix.flow.venue import Sender, Venue
from trading.fix.market_data.application import MarketData
from trading.fix.market_data.live import LiveSource
from trading.fix.market_data.source import Source
from trading.fix.message import Message
from trading.fix.models import FixSession


class Business:
    """`ledger` names its orders and its place in the session's `progress`. Each test venue needs a name of its own."""

    def __init__(
        self, session: FixSession, begin_string: str, venue: Venue, sender: Sender, source: Source, *, ledger: str
    ) -> None:
        self.session, self.ledger = session, ledger
        self.flow = Flow(venue, sender, begin_string, ledger=ledger, stored=session.progress.get(ledger))
        self.market_data = MarketData(source, begin_string)
        self.coming: Sequence[Message] = ()

    def expect(self, messages: Sequence[Message]) -> None:
        self.coming = messages

    def receive(self, messages: Sequence[Message]) -> list[Message]:
        answers, coming, self.coming = [], self.coming, ()
        if coming and MarketData.TYPES.isdisjoint(message.type for message in messages):
            return self.flow.receive(messages, coming)
        for is_market_data, run in groupby(messages, lambda message: message.type in MarketData.TYPES):
            answers += (self.market_data if is_market_data else self.flow).receive(list(run))
        return answers

    def has_news(self) -> bool:
        return self.flow.has_news() or self.market_data.has_news()

    def poll(self) -> list[Message]:
        return self.flow.poll() + self.market_data.poll()

    def save(self) -> None:
        progress: dict[str, Any] = self.session.progress | {self.ledger: self.flow.save()}
        if progress != self.session.progress:
            self.session.progress = progress
            self.session.save(update_fields=["progress"])

    def cancel_orders(self) -> None:
        self.flow.cancel_orders()

    def close(self) -> None:
        self.flow.close()
        self.market_data.close()


def open_application(session: FixSession, begin_string: str) -> Application:
    venue, source = LiveVenue(session), LiveSource(session.market, session.customer_id or session.firm_id)
    try:
        return Business(session, begin_string, venue, sender_of(session), source, ledger=str(session.pk))
    except BaseException:
        venue.close()
        raise
