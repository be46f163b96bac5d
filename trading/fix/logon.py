"""What a Logon asks for, and its answer."""

from dataclasses import dataclass

from trading.fix.codec import Received, flag, whole_number
from trading.fix.dictionary import FIX50SP2, LOGON, Reason
from trading.fix.headers import check_message
from trading.fix.message import FIXT, Malformed, Message

LONGEST_HEARTBEAT_SECONDS = 300


@dataclass(frozen=True)
class Logon:
    received: Received
    begin_string: str
    comp_id: str
    seq: int
    heartbeat_seconds: int
    resets: bool
    # NextExpectedMsgSeqNum.
    expects: int | None

    def answer(self, next_in: int, *, resets: bool) -> Message:
        fields = [(98, "0"), (108, str(self.heartbeat_seconds))]
        if resets:
            fields.append((141, "Y"))
        if self.expects is not None:
            fields.append((789, str(next_in)))
        if self.begin_string == FIXT:
            fields.append((1137, FIX50SP2))
        return Message(LOGON, fields)


def read_logon(received: Received) -> Logon:
    header, body = received.header, dict(received.fields)
    check_message(received, header[49])
    seq, interval, resets = whole_number(header, 34), whole_number(body, 108), flag(body, 141)
    expects = whole_number(body, 789) if 789 in body else None
    for is_wrong, tag, text in (
        (whole_number(body, 98) != 0, 98, "EncryptMethod (98) must be 0."),
        (
            not 1 <= interval <= LONGEST_HEARTBEAT_SECONDS,
            108,
            f"HeartBtInt (108) must be from 1 to {LONGEST_HEARTBEAT_SECONDS}.",
        ),
        (resets and seq != 1, 34, "With ResetSeqNumFlag (141), MsgSeqNum (34) must be 1."),
        (expects == 0, 789, "NextExpectedMsgSeqNum (789) must be at least 1."),
        (header[8] == FIXT and body.get(1137) != FIX50SP2, 1137, "DefaultApplVerID (1137) must be 9, for FIX 5.0 SP2."),
    ):
        if is_wrong:
            raise Malformed(Reason.OUT_OF_RANGE, tag, text)
    return Logon(received, header[8], header[49], seq, interval, resets, expects)
