"""Sends a run of commands together, and reads what became of them in the journal."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress

from msgspec import Struct

from portal.rulebook.refusal import RuleViolation
from portal.web.errors import ServiceUnavailable
from trading.engine.commands import Negotiate, Sent
from trading.engine.events import REQUESTED, Cancelled, Rejected
from trading.fix.flow.asks import DUPLICATE, Ask, Outcome, Refusal, Step, business_reject
from trading.fix.flow.catalogue import Catalogue
from trading.fix.flow.following import Follower
from trading.fix.flow.ledger import Ledger
from trading.fix.flow.venue import Cursors, Routed, Sender, Venue
from trading.fix.message import Message
from trading.sequencer.journal import Record
from trading.sequencer.numbering import partition_of

# Longer than a failover takes.
PATIENCE_SECONDS = 10.0
RETRY_SECONDS = 0.05
# More would hold other members' commands up, and could grow stale in the queue.
MOST_IN_RUN = 500
NOT_AVAILABLE = 4
# A claim on this waits for all before it, and holds up all after it.
EVERYTHING = "*"


class _MustWait(Exception):
    pass


class Progress(Struct):
    cursors: Cursors
    # By ticket, the outcomes whose messages were not answered before a crash, and so may come again.
    outcomes: dict[str, Outcome] = {}


class Desk:
    """A command's ticket makes it safe to send twice. So each is sent until the journal shows it."""

    def __init__(self, venue: Venue, sender: Sender, ledger: Ledger, progress: Progress, *, is_fix44: bool) -> None:
        self.venue, self.sender, self.ledger, self.progress, self.is_fix44 = venue, sender, ledger, progress, is_fix44
        self.catalogue = Catalogue(venue, sender)
        self.follower = Follower(venue, sender, ledger, self.catalogue, is_fix44=is_fix44)
        self.out: list[Message] = []
        self.asks: deque[Ask] = deque()
        self.steps: dict[str, tuple[Step, Ask]] = {}
        # What the run's commands are about, and what the message in hand is.
        self.claimed: set[str] = set()
        self.claims: list[str] = []
        self.has_given_up = self.is_looking_ahead = False
        self.waits_ahead: list[Callable[[], None]] = []

    def claim(self, subject: str) -> None:
        """A failover can lose the start of a run and keep the rest, so none of its commands may bear on another."""
        if subject in self.claimed or subject == EVERYTHING:
            if self.is_looking_ahead:
                raise _MustWait
            self.flush()
        self.claims.append(subject)

    def step(self, message: Message, client_id: str, build: Callable[[str], list[Routed]]) -> Step:
        """`build` gives the commands for a ticket, or refuses."""
        step = Step(self.sender.prefix + client_id, [])
        self.claim(step.ticket)
        try:
            step.commands = build(step.ticket)
        except Refusal as refusal:
            step.refusal = refusal
        except RuleViolation as violation:
            step.refusal = Refusal("", str(violation))
        return step

    def add(self, ask: Ask) -> None:
        outcomes = self.progress.outcomes
        for step in ask.steps:
            if step.ticket in outcomes and (ask.message.may_be_duplicate or step.is_sent):
                step.outcome, step.refusal = outcomes.pop(step.ticket), None
            if step.commands:
                self.steps[step.ticket] = step, ask
        self.asks.append(ask)
        self.claimed.update(ask.claims)
        if EVERYTHING in self.claimed or len(self.steps) > MOST_IN_RUN:
            self.flush()

    def send_ahead(self, asks: Iterable[Ask]) -> list[Ask]:
        """Keep the engine busy with the next messages, as far as they bear on nothing before them.

        They join no run yet. So the journal's word on them is kept for when they are added, just as after a crash.
        """
        ready: list[Ask] = []
        steps: list[Step] = []
        self.is_looking_ahead = True
        with suppress(_MustWait):
            for ask in asks:
                ready.append(ask)
                steps += ask.steps
                self.claimed.update(ask.claims)
                if len(steps) >= MOST_IN_RUN:
                    break
        self.is_looking_ahead = False
        self.waits_ahead = self._post(steps)
        return ready

    def flush(self, meanwhile: Callable[[], None] | None = None) -> None:
        """Raises `ServiceUnavailable` rather than refuse what the journal may yet show."""
        waits, self.waits_ahead = self.waits_ahead, []
        gives_up_at, steps = time.monotonic() + PATIENCE_SECONDS, [step for step, _ in self.steps.values()]
        waits += self._post([step for step in steps if not step.is_sent])
        if meanwhile is not None and waits:
            meanwhile()
        self._answer()
        while self.asks:
            with suppress(ServiceUnavailable):
                for wait in waits:
                    wait()
            self.catch_up()
            if not self.asks:
                self.has_given_up = False
            elif time.monotonic() > gives_up_at or (self.has_given_up and not self._is_in_doubt()):
                self._give_up()
            else:
                time.sleep(RETRY_SECONDS)
                waits = self._post(steps)
        self.steps.clear()
        self.claimed.clear()

    def _post(self, steps: list[Step]) -> list[Callable[[], None]]:
        """Gives whatever there is to wait for."""
        waiting = [(step, each) for step in steps for each in step.unanswered()]
        answering = {number for number in {each[1] for _, each in waiting} if self.venue.is_answering(number)}
        due = []
        for step, each in waiting:
            if each[1] in answering:
                step.is_sent = True
                due.append(each)
        with suppress(ServiceUnavailable):
            return [self.venue.post(due)] if due else []
        return []

    def _is_in_doubt(self) -> bool:
        waiting = [ask for ask in self.asks if not ask.is_done()]
        return any(ask.message.may_be_duplicate or step.is_sent for ask in waiting for step in ask.steps)

    def _give_up(self) -> None:
        """Until the engine answers again, later messages are then refused at once."""
        if self._is_in_doubt():
            raise ServiceUnavailable("The matching engine did not answer. Log on again to learn the outcome.")
        self.has_given_up = True
        text = "The matching engine is not answering, and nothing was sent."
        for ask in self.asks:
            self.out += self._reply(ask) if ask.is_done() else [business_reject(ask.message, NOT_AVAILABLE, text)]
        self.asks.clear()

    def catch_up(self) -> None:
        self.venue.refresh()
        while self.read():
            pass

    def read(self) -> bool:
        """Report on the next records, and say whether there were any."""
        records, cursors, prefix = self.venue.records(self.progress.cursors), self.progress.cursors, self.sender.prefix
        for record in records:
            command = record.command
            is_own = isinstance(command, Sent) and command.ticket.startswith(prefix)
            ask = self._hear(record) if is_own else None
            if self.asks and self.asks[0] is ask and ask.is_done():
                # A quote is acknowledged before its fills.
                self.out += self._reply(self.asks.popleft())
            self.follower.follow(record, self.out)
            cursors[partition_of(record.seq)] = record.seq
            if ask is not None:
                self._answer()
        return bool(records)

    def _hear(self, record: Record) -> Ask | None:
        """A ticket's first record in a partition is its outcome. Any later one is of a resend."""
        command, partition = record.command, partition_of(record.seq)
        assert isinstance(command, Sent)
        last = record.events[-1] if record.events else None
        rejected = last if isinstance(last, Rejected) else None
        step, ask = self.steps.get(command.ticket, (None, None))
        if step is None:
            if rejected is not None and rejected.code == DUPLICATE:
                return None
            outcome = self.progress.outcomes.setdefault(command.ticket, Outcome([]))
        else:
            outcome = step.outcome = step.outcome or Outcome([])
        if partition not in outcome.partitions:
            outcome.partitions.append(partition)
            outcome.rejected = outcome.rejected or rejected
            outcome.order = rejected.figures["order"] if rejected and rejected.code == DUPLICATE else command.id
            outcome.cancelled += sum(isinstance(each, Cancelled) and each.cause == REQUESTED for each in record.events)
            if isinstance(command, Negotiate) and rejected is None and command.counterparty != command.member:
                self.venue.proposed(command)
        return ask

    def _answer(self) -> None:
        while self.asks and self.asks[0].is_done():
            self.out += self._reply(self.asks.popleft())

    def _reply(self, ask: Ask) -> list[Message]:
        for step in ask.steps:
            # A mass cancel stands if any partition carried it out.
            if step.outcome is not None and step.outcome.rejected is not None and not step.outcome.cancelled:
                rejected = step.outcome.rejected
                step.refusal = (
                    self.duplicate()
                    if rejected.code == DUPLICATE
                    else Refusal(rejected.code, str(self.venue.explain(rejected)))
                )
            if step.refusal is not None and step.refusal.code == DUPLICATE and ask.message.may_be_duplicate:
                step.refusal, step.is_repeat = None, True
        is_repeat = bool(ask.steps) and all(step.is_repeat for step in ask.steps)
        return [] if is_repeat and not ask.answers_repeat else ask.answer()

    def duplicate(self) -> Refusal:
        return Refusal(DUPLICATE, str(self.sender.refusal("order_contents", "This id has been used; give a new one.")))
