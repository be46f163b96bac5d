"""Adds up one instrument's day: its orders from the journal, then its published trades as they stand now."""

from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from portal.rulebook.calendars import ONE_DAY, local_moment, to_microseconds
from trading.engine import commands, events, rules
from trading.engine.commands import BUY, SELL
from trading.orders.models import Trade
from trading.orders.numbers import seq_of
from trading.regulatory.orders import lives
from trading.regulatory.orders.lives import Step
from trading.regulatory.quality.books import Best, TimedBook
from trading.regulatory.quality.models import Quality, QualityPoint
from trading.regulatory.quality.samples import Sample, ratio

TIMES = [time(hour, 30, tzinfo=UTC) for hour in (9, 11, 13, 15)]
WINDOW = timedelta(minutes=2)
# Negotiations are private until they trade, and a response is an answer to a request that is counted.
COUNTED = lives.ON_THE_BOOK | {commands.REQUEST, commands.OFFER}
FILLS = (lives.PARTLY_FILLED, lives.FILLED)


class Tally:
    def __init__(self, isin: str, day: date, book: TimedBook, *, is_nominal: bool, secret: Collection[int]) -> None:
        """`secret` are the orders behind trades that are yet to be published."""
        self.quality = Quality(id=f"{day}-{isin}", instrument_id=isin, day=day)
        self.points = [QualityPoint(quality=self.quality, at=datetime.combine(day, each)) for each in TIMES]
        self.coming = list(self.points)
        self.book, self.is_nominal, self.secret = book, is_nominal, secret
        self.is_active = self.is_suspended = False
        self.order_values, self.waits, self.responses = Sample(), Sample(), Sample()
        # Live orders that their firms have changed, the live requests' times, and the book before each trade.
        self.changed: set[int] = set()
        self.requested_us: dict[int, int] = {}
        self.best_before: dict[int, Best] = {}
        # The journal entry of the last response, and the last immediate order that had a fill.
        self.last_response = self.last_filled = 0

    def pass_time(self, now_us: int) -> None:
        while self.coming and to_microseconds(self.coming[0].at) < now_us:
            point, shown = self.coming.pop(0), self.book.displayed
            point.bid, point.offer, point.bid_qty, point.offer_qty = shown.best()
            point.bid_depth, point.offer_depth = shown.depth(BUY), shown.depth(SELL)
        self.book.pass_time(now_us)

    def take(self, step: Step) -> None:
        order = step.order
        if step.event in FILLS and step.deal:
            self.best_before[step.deal.number] = self.book.best
        if step.event == lives.RESPONDED:
            self._count_response(step)
        elif order.type in COUNTED and order.pk not in self.secret and step.event != lives.REFUSED:
            self.is_active = True
            self._count(step)
        self.book.displayed.apply(step)
        if not step.open_qty:
            self.changed.discard(order.pk)
            self.requested_us.pop(order.pk, None)

    def _count_response(self, step: Step) -> None:
        """Its two sides are one response."""
        entry = seq_of(step.order.pk)
        if entry != self.last_response and (asked_us := self.requested_us.get(step.order.answers_id or 0)):
            self.responses.add_time(step.at_us - asked_us)
        self.last_response = entry

    def _count(self, step: Step) -> None:
        quality, best = self.quality, self.book.best
        shown_price = self.book.displayed.orders.get(step.order.pk, (None, 0))[0]
        is_at_best = shown_price is not None and shown_price == (best.bid if step.side == BUY else best.offer)
        if step.event in (lives.NEW, lives.REQUESTED):
            quality.orders += 1
            self._value_order(step)
            if step.event == lives.REQUESTED:
                self.requested_us[step.order.pk] = step.at_us
        elif step.event == lives.CANCELLED_BY_MEMBER:
            quality.orders_cancelled += 1
            quality.cancelled_at_best += is_at_best
        elif step.event == lives.CHANGED_BY_MEMBER:
            quality.orders_changed += 1
            quality.changed_at_best += is_at_best
            self.changed.add(step.order.pk)
        elif step.cause in (events.UNFILLED, events.SELF_MATCH) and self.last_filled != step.order.pk:
            quality.failed_fill_or_kill += step.order.validity == commands.FOK
            quality.unfilled_immediate += step.order.validity == commands.IOC
        elif step.event in FILLS and step.deal:
            if step.order.validity in commands.IMMEDIATE:
                self.last_filled = step.order.pk
            elif step.deal.is_aggressive is False and step.order.pk not in self.changed and is_at_best:
                self.waits.add_time(step.at_us - to_microseconds(step.order.entered_at))

    def _value_order(self, step: Step) -> None:
        """A nominal quantity is its own value. An order with no price takes the book's, if that has one."""
        best = self.book.best
        prices = (best.offer, best.bid) if step.side == BUY else (best.bid, best.offer)
        price = Decimal(1) if self.is_nominal else step.price or step.stop_price or prices[0] or prices[1]
        if price:
            self.order_values.add(price * step.qty)

    def close(self, end_us: int) -> None:
        self.pass_time(end_us)
        self.is_suspended = self.book.phase == rules.SUSPENDED
        self.book.enter(rules.CLOSED)
        quality, book = self.quality, self.book
        quality.median_order, quality.passive_seconds = self.order_values.median(), self.waits.mean()
        quality.mean_response_seconds, quality.median_response_seconds = self.responses.mean(), self.responses.median()
        quality.quoted_spread = ratio(book.spread_times_us, book.quoted_us)
        quality.qty_at_best = ratio(book.qty_times_us, 2 * book.quoted_us, 2)
        quality.presence_percent = ratio(100 * book.quoted_us, book.open_us, 2)
        for count, seconds, times in (
            ("auctions", "auction_seconds", book.times_in(rules.OPENING_AUCTION, rules.CLOSING_AUCTION)),
            ("interruptions", "interruption_seconds", book.times_in(rules.VOLATILITY_AUCTION, rules.RESERVATION)),
            ("suspensions", "suspension_seconds", book.times_in(rules.SUSPENDED, rules.CANCEL_ONLY)),
            ("empty_spells", "empty_seconds", book.empty_spells),
        ):
            vars(quality).update({count: len(times), seconds: times.mean()})

    def take_trades(self, trades: Iterable[Trade]) -> None:
        """In the order that they were made."""
        quality, standing, failed_value = self.quality, [], Decimal()
        for trade in trades:
            self.is_active = True
            if trade.is_cancelled:
                quality.failed_trades, failed_value = quality.failed_trades + 1, failed_value + trade.amount
            elif trade.kind not in Trade.TRADES_BACK:
                standing.append(trade)
        prices, values = Sample(each.price for each in standing), Sample(each.amount for each in standing)
        quality.trades, quality.value, quality.median_trade = len(values), values.total(), values.median()
        quality.failed_percent = ratio(100 * failed_value, failed_value + values.total(), 2)
        quality.average_price = prices.mean()
        quality.weighted_price = ratio(
            sum(each.price * each.qty for each in standing), sum(each.qty for each in standing)
        )
        quality.lowest_price, quality.highest_price = min(prices.counts, default=None), max(prices.counts, default=None)
        off_book = Sample(each.amount for each in standing if each.kind not in Trade.ON_THE_BOOK)
        quality.off_book_trades, quality.off_book_value = len(off_book), off_book.total()
        quality.effective_spread = self._effective_spreads(standing).mean()
        ends = [*(point.at for point in self.points[1:]), local_moment(quality.day + ONE_DAY)]
        for point, end in zip(self.points, ends, strict=True):
            self._price_at(point, [each for each in standing if point.at <= each.executed_at < end])

    def _effective_spreads(self, trades: list[Trade]) -> Sample:
        """Twice each price's distance from the middle of the book that it met, in continuous trading."""
        spreads = Sample()
        for trade in trades:
            best = self.best_before.get(trade.pk, Best())
            if trade.kind == Trade.Kind.CONTINUOUS and best.bid and best.offer:
                spreads.add(abs(2 * trade.price - best.bid - best.offer))
        return spreads

    def _price_at(self, point: QualityPoint, trades: list[Trade]) -> None:
        if soon := [each for each in trades if each.executed_at < point.at + WINDOW]:
            point.average_price = Sample(each.price for each in soon).mean()
            point.value = Sample(each.amount for each in soon).total()
        elif trades:
            first = trades[0]
            point.first_at, point.first_kind = first.executed_at, first.kind
            point.first_price, point.first_value = first.price, first.amount
            point.first_bid, point.first_offer = self.best_before.get(first.pk, Best())[:2]
