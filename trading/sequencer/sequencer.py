"""The leader of one partition: runs each batch through the engine, commits it, and only then answers."""

import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.db import transaction

from portal import clock, jobs
from portal.outbox import events as outbox
from portal.parameters.loading import refresh_rulebook
from portal.rulebook.calendars import from_microseconds, local_date, to_microseconds
from portal.rulebook.markets import all_markets
from trading.contracts.commands import AboutContracts, commands_for
from trading.engine import ENGINE_VERSION, handover
from trading.engine.commands import Command, Entry, Intervene, OpenPartition, ReleaseBook
from trading.engine.events import Event
from trading.feed.summaries import store_summaries
from trading.orders.models import Order
from trading.orders.numbers import numbered
from trading.orders.projection import Projector
from trading.partitions import moving
from trading.partitions.events import BookHandedOver
from trading.sequencer import journal, snapshots
from trading.sequencer.decisions import command_for, decisions_for
from trading.sequencer.journal import Record
from trading.sequencer.leadership import LEASE, Lease
from trading.sequencer.mailbox import Envelope, now_ms
from trading.sequencer.numbering import origin
from trading.sequencer.recovery import Recovered, recover
from trading.timetable import due_commands

DECISIONS_PER_BATCH = 1000
MOVE_SECONDS = 1
SNAPSHOT_ENTRIES = 10_000
SNAPSHOT_SECONDS = 300
# Trading pauses for a snapshot, and for longer with more books. Past this many, snapshots are rarer in proportion.
SNAPSHOT_BOOKS = 5000


@dataclass
class Outcome:
    replies: list[tuple[str, list[Event] | None]] = field(default_factory=list)
    changed_books: set[str] = field(default_factory=set)
    changed_firms: set[int] = field(default_factory=set)
    # A liquidity provider has a fraction of a second to answer.
    is_urgent: bool = False
    has_news: bool = False


class Sequencer:
    """After any exception its memory is ahead of the journal: discard it, and recover a new one."""

    def __init__(self, lease: Lease, followed: Recovered | None = None) -> None:
        """`followed` is the engine that it kept up to date while it stood by."""
        self.lease = lease
        self.number = lease.partition.number
        self.reader = f"partition-{self.number}"
        recovered = recover(lease.partition, lease.renew, followed)
        self.engine = recovered.engine
        self.seq, self.link = lease.partition.last_seq, lease.partition.last_link
        # The last leader went on taking them while this one stood by.
        saved = snapshots.newest_first(self.number).first() if followed else None
        self.snapshot_seq = saved.seq if saved else recovered.snapshot_seq
        self.snapshot_at = time.monotonic()
        self.outbox_position = outbox.position_of(self.reader)
        self.projector = Projector()
        self.batch: list[Record] = []
        self.day: date | None = None
        self.journal_day: date | None = None
        self.acknowledged = self.outbox_position
        self.moves_sought_at = 0.0
        if recovered.snapshot_version != ENGINE_VERSION:
            self._save_snapshot(is_baseline=True)

    def process(self, envelopes: Sequence[Envelope]) -> Outcome:
        """Timers first, then the portal's decisions, then members' commands.

        So an order sent after a suspension was committed always meets that suspension.
        """
        at_us = max(to_microseconds(clock.now()), self.engine.now_us)
        if self.number and self.seq == origin(self.number):
            self._run(at_us, OpenPartition(origin(self.number)), None)
        self._pass_time(at_us)
        outcome = Outcome()
        self._apply_decisions(at_us, outcome)
        for envelope in envelopes:
            is_fresh = envelope.expires_ms >= now_ms()
            events = self._run(at_us, envelope.command, envelope.actor_id) if is_fresh else None
            outcome.replies.append((envelope.reply_to, events))
        self._commit(outcome)
        if time.monotonic() - self.moves_sought_at > MOVE_SECONDS:
            self._hand_over_books(at_us, outcome)
        return outcome

    def _hand_over_books(self, at_us: int, outcome: Outcome) -> None:
        """With the outbox locked and read to its end, so that no decision falls between two partitions."""
        self.moves_sought_at = time.monotonic()
        if not (due := moving.due(self.engine, self.number, at_us)):
            return
        with transaction.atomic():
            for move in moving.lock(due, self.outbox_position):
                book = self.engine.books.get(move.instrument_id)
                if book is None:
                    moving.lapse(move)
                    continue
                adoption, orders = handover.pack(book), book.orders()
                self._run(at_us, ReleaseBook(book.symbol), move.asked_by_id)
                moving.hand_over(move, adoption, self.batch[-1])
                for order in orders:
                    self.projector.live.pop(order.id, None)
            self._commit(outcome)

    def keep_lease(self) -> None:
        if time.monotonic() - self.lease.renewed_at > LEASE.total_seconds() / 6:
            self.lease.renew()

    def is_snapshot_due(self) -> bool:
        entries, seconds = self.seq - self.snapshot_seq, time.monotonic() - self.snapshot_at
        times = max(1, len(self.engine.books) // SNAPSHOT_BOOKS)
        return entries >= times * SNAPSHOT_ENTRIES or (entries > 0 and seconds > times * SNAPSHOT_SECONDS)

    def take_snapshot(self) -> None:
        if self.seq > self.snapshot_seq:
            self._save_snapshot()

    def _save_snapshot(self, *, is_baseline: bool = False) -> None:
        with transaction.atomic():
            snapshots.save(self.number, self.seq, self.engine, is_baseline=is_baseline)
            self.lease.renew()
        self.snapshot_seq, self.snapshot_at = self.seq, time.monotonic()

    def _pass_time(self, at_us: int) -> None:
        if (today := local_date(from_microseconds(at_us))) != self.day:
            # A change of parameters is approved by the day before it applies.
            refresh_rulebook()
            self.day = today
        for due_us, command in due_commands(self.engine, all_markets().values(), at_us, secrets.token_hex):
            self._run(due_us, command, None)

    def _apply_decisions(self, at_us: int, outcome: Outcome) -> None:
        while stored := outbox.events_after(self.outbox_position, DECISIONS_PER_BATCH):
            for event, decision in decisions_for(self.number, stored):
                if isinstance(decision, BookHandedOver):
                    # Later than its release, whatever the two machines' clocks say.
                    at_us = max(at_us, decision.at_us + 1)
                    self._pass_time(at_us)
                    commands: list[Command] = [decision.command]
                elif isinstance(decision, AboutContracts):
                    self._commit(outcome)
                    commands = commands_for(decision)
                else:
                    commands = [command_for(decision)]
                for command in commands:
                    self._run(at_us, command, event.actor_id)
                self.outbox_position = event.pk
            self.outbox_position = stored[-1].pk
            if len(stored) < DECISIONS_PER_BATCH:
                return
            self._commit(outcome)

    def _run(self, at_us: int, command: Command, actor_id: int | None) -> list[Event]:
        at_us = max(at_us, self.engine.now_us)
        self.seq += 1
        if isinstance(command, Entry):
            command = numbered(command, self.seq)
        events = self.engine.run(at_us, command)
        self.batch.append(Record(self.seq, at_us, actor_id, command, events))
        return events

    def _commit(self, outcome: Outcome) -> None:
        if not self.batch and self.outbox_position == self.acknowledged:
            return
        self.projector.recall(self.batch)
        changes = self.projector.fold(self.batch)
        books, partition = changes.books | self.engine.settled, self.lease.partition
        with transaction.atomic():
            changes.store()
            store_summaries(self.engine, books, self.seq)
            self.link = journal.append(self.number, self.batch, self.link, day=self.journal_day)
            if self.outbox_position != self.acknowledged:
                outbox.acknowledge(self.reader, self.outbox_position)
            partition.first_day = partition.first_day or self.day
            # Last, so that its row is not locked for longer than the commit takes.
            self.lease.renew(last_seq=self.seq, last_link=self.link, first_day=partition.first_day)
            if changes.days or changes.partition_days or changes.amendments or changes.remedies:
                jobs.sweep_after_commit()
        self.acknowledged = self.outbox_position
        self.journal_day = local_date(self.batch[-1].at) if self.batch else self.journal_day
        outcome.has_news |= any(isinstance(record.command, Intervene) for record in self.batch)
        self.batch = []
        self.engine.settled.clear()
        outcome.changed_books |= books
        outcome.is_urgent |= changes.asks_provider
        amended = Order.objects.filter(fills__trade__in=[each.trade_id for each in changes.amendments])
        orders = [*changes.orders.values(), *amended]
        outcome.changed_firms |= {owner for order in orders for owner in (order.firm_id, order.customer_id) if owner}
