"""The rules of a session that has logged on. It has no I/O or clock: it turns what arrives into a `Turn` of work."""

from contextlib import suppress
from dataclasses import dataclass, field

from trading.fix.codec import Received, flag, number_of, whole_number
from trading.fix.dictionary import (
    ADMINISTRATIVE,
    CANCELS,
    HEARTBEAT,
    LOGON,
    LOGOUT,
    RESEND_REQUEST,
    SEQUENCE_RESET,
    TEST_REQUEST,
    Reason,
)
from trading.fix.headers import FATAL, check_message, check_parties
from trading.fix.logon import Logon
from trading.fix.message import Malformed, Message
from trading.fix.throttle import Limits

# Of messages that arrive beyond a gap. Any more are dropped, since the resend brings them again.
MOST_HELD = 200
# Silence is borne for a heartbeat's interval and this share of it again, for the time in transit.
GRACE = 0.2
LOGGED_OUT = "The firm logged out."


@dataclass
class Turn:
    """What one transaction does."""

    received: list[tuple[int, Received]] = field(default_factory=list)
    # In order: one with a `seq` is for the application, and one without is to be sent.
    steps: list[Message] = field(default_factory=list)
    starts_series: bool = False
    # The first and last numbers to send again afterwards. 0 is the latest.
    resend: tuple[int, int] | None = None
    # Why the connection ends afterwards.
    ending: str = ""

    @property
    def is_closed(self) -> bool:
        return bool(self.ending or self.resend or self.starts_series)

    def log_out(self, reason: str) -> None:
        if not self.ending:
            self.steps.append(Message(LOGOUT, [(58, reason)]))
            self.ending = reason


class Protocol:
    """Its caller keeps `now` and `spoke_at` up to date, in seconds that only go forward."""

    def __init__(self, logon: Logon, next_in: int, rate_limit: int, now: float) -> None:
        self.logon, self.next_in = logon, next_in
        self.limits = Limits(rate_limit, now)
        self.held: dict[int, Received] = {}
        # While a gap is open: the last number known to be missing, and when it last narrowed.
        self.gap_end, self.gap_at = 0, now
        self.now = self.heard_at = self.spoke_at = now
        self.tested_at: float | None = None

    def greet(self, turn: Turn, next_out: int) -> None:
        """Answer the Logon, whose credentials are good."""
        logon = self.logon
        turn.received.append((logon.seq, logon.received))
        if logon.resets:
            turn.starts_series, self.next_in, next_out = True, 1, 1
            self.held, self.gap_end = {}, 0
        if logon.seq < self.next_in:
            return turn.log_out(self._too_low(logon.seq))
        if logon.expects is not None and logon.expects > next_out:
            return turn.log_out(
                f"NextExpectedMsgSeqNum (789) is {logon.expects}, but the next to be sent is {next_out}."
            )
        is_in_sequence = logon.seq == self.next_in
        self.next_in += is_in_sequence
        turn.steps.append(logon.answer(self.next_in, resets=logon.resets))
        if logon.expects is not None and logon.expects < next_out:
            turn.resend = (logon.expects, next_out)
        if not is_in_sequence:
            self.held[logon.seq], self.gap_end = logon.received, logon.seq - 1
            # With tag 789, the answer has already said where to start.
            if logon.expects is None:
                self._ask_again(turn)
        return None

    def take(self, received: Received, turn: Turn) -> None:
        self.heard_at, self.tested_at = self.now, None
        self.limits.pace.borrow()
        header, seq = received.header, number_of(received.header.get(34))
        turn.received.append((seq or 0, received))
        if header[8] != self.logon.begin_string:
            return turn.log_out(f"BeginString (8) must be {self.logon.begin_string}.")
        if seq is None:
            return turn.log_out("MsgSeqNum (34) is missing, or is not a number.")
        try:
            if received.type in ADMINISTRATIVE and self._stands_outside_sequence(received, seq, turn):
                return None
            if seq == self.next_in:
                self._act(received, seq, turn)
            elif seq > self.next_in:
                check_parties(header, self.logon.comp_id)
                self._hold(received, seq, turn)
            elif header.get(43) == "Y":
                check_message(received, self.logon.comp_id)
            else:
                turn.log_out(self._too_low(seq))
        except Malformed as problem:
            self._reject(received, seq, problem, turn)
        return self.catch_up(turn)

    def catch_up(self, turn: Turn) -> None:
        """Act on what was held, as far as the gap before it has closed."""
        while self.held and not turn.is_closed and (seq := min(self.held)) <= self.next_in:
            received = self.held.pop(seq)
            if received.type == LOGOUT:
                self.next_in += seq == self.next_in
                self._confirm_logout(turn)
            elif seq == self.next_in and received.type in (LOGON, RESEND_REQUEST):
                # These were answered when they came.
                self.next_in += 1
            elif seq == self.next_in:
                try:
                    self._act(received, seq, turn)
                except Malformed as problem:
                    self._reject(received, seq, problem, turn)
        if self.held and not turn.is_closed and self.next_in > self.gap_end:
            self.gap_end = min(self.held) - 1
            self._ask_again(turn)

    def keep_time(self, turn: Turn) -> None:
        interval = self.logon.heartbeat_seconds
        if self.tested_at is not None and self.now >= self.tested_at + interval * (1 + GRACE):
            turn.log_out("The TestRequest was not answered.")
        elif self.tested_at is None and self.now >= self.heard_at + interval * (1 + GRACE):
            self.tested_at = self.now
            turn.steps.append(Message(TEST_REQUEST, [(112, f"TEST-{self.next_in}")]))
        elif self.held and self.now >= self.gap_at + max(interval, 5):
            self._ask_again(turn)
        elif not turn.steps and self.now >= self.spoke_at + interval:
            turn.steps.append(Message(HEARTBEAT, []))

    def next_time(self) -> float:
        interval = self.logon.heartbeat_seconds
        return min(self.spoke_at + interval, (self.tested_at or self.heard_at) + interval * (1 + GRACE))

    def _stands_outside_sequence(self, received: Received, seq: int, turn: Turn) -> bool:
        """Act on the two messages whose own number does not count, and say whether it was one."""
        body = dict(received.fields)
        if received.type == SEQUENCE_RESET and body.get(123, "N") == "N":
            check_message(received, self.logon.comp_id)
            self._move_to(whole_number(body, 36), self.next_in)
            self.catch_up(turn)
            return True
        if received.type == LOGON and body.get(141) == "Y" and seq == 1:
            check_message(received, self.logon.comp_id)
            self.held, self.gap_end, self.next_in = {}, 0, 2
            turn.starts_series = True
            turn.steps.append(self.logon.answer(self.next_in, resets=True))
            return True
        return False

    def _hold(self, received: Received, seq: int, turn: Turn) -> None:
        if len(self.held) < MOST_HELD:
            self.held.setdefault(seq, received)
        if self.next_in > self.gap_end:
            self.gap_end = seq - 1
            self._ask_again(turn)
        if received.type == RESEND_REQUEST:
            # Each side may be waiting for the other.
            with suppress(Malformed):
                turn.resend = _range_of(dict(received.fields))

    def _ask_again(self, turn: Turn) -> None:
        self.gap_at = self.now
        turn.steps.append(Message(RESEND_REQUEST, [(7, str(self.next_in)), (16, "0")]))

    def _act(self, received: Received, seq: int, turn: Turn) -> None:
        self.next_in, self.gap_at = seq + 1, self.now
        check_message(received, self.logon.comp_id)
        type, header = received.type, received.header
        if type not in ADMINISTRATIVE:
            return self._pass_on(Message(type, received.fields, seq, "Y" in (header.get(43), header.get(97))), turn)
        body = dict(received.fields)
        if type == TEST_REQUEST:
            if 112 not in body:
                raise Malformed(Reason.TAG_MISSING, 112, "Tag 112 is required.")
            turn.steps.append(Message(HEARTBEAT, [(112, body[112])]))
        elif type == RESEND_REQUEST:
            turn.resend = _range_of(body)
        elif type == SEQUENCE_RESET:
            flag(body, 123)
            self._move_to(whole_number(body, 36), seq + 1)
        elif type == LOGOUT:
            self._confirm_logout(turn)
        elif type == LOGON:
            raise Malformed(Reason.OTHER, None, "The session is already logged on.")
        return None

    def _pass_on(self, message: Message, turn: Turn) -> None:
        if message.type in CANCELS or self.limits.business.take():
            turn.steps.append(message)
        elif message.may_be_duplicate:
            # It may have been carried out the first time, so it cannot be refused. Reading pauses instead.
            self.limits.business.borrow()
            turn.steps.append(message)
        else:
            name = message.get(11) or message.get(117) or message.get(131) or message.get(262) or ""
            text = (
                f"The session may send {self.limits.business.per_second} messages a second. This one was not acted on."
            )
            about = [(45, str(message.seq)), (372, message.type), (379, name)]
            turn.steps.append(Message("j", [*about, (380, "0"), (58, text)]))

    def _move_to(self, number: int, least: int) -> None:
        if number < least:
            raise Malformed(Reason.OUT_OF_RANGE, 36, f"NewSeqNo (36) cannot be less than {least}.")
        self.next_in = number

    def _confirm_logout(self, turn: Turn) -> None:
        turn.steps.append(Message(LOGOUT, []))
        turn.ending = LOGGED_OUT

    def _reject(self, received: Received, seq: int, problem: Malformed, turn: Turn) -> None:
        turn.steps.append(Message(received.type, [], seq).reject(problem))
        if problem.reason in FATAL:
            turn.log_out(problem.text)

    def _too_low(self, seq: int) -> str:
        return f"MsgSeqNum too low, expecting {self.next_in} but received {seq}"


def _range_of(body: dict[int, str]) -> tuple[int, int]:
    first, last = whole_number(body, 7), whole_number(body, 16)
    if first < 1:
        raise Malformed(Reason.OUT_OF_RANGE, 7, "BeginSeqNo (7) must be at least 1.")
    if 0 < last < first:
        raise Malformed(Reason.OUT_OF_RANGE, 16, "EndSeqNo (16) must be 0, or at least BeginSeqNo (7).")
    return first, last
