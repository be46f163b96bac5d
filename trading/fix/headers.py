"""The checks that every message's header must pass."""

from trading.fix.codec import Received, flag, seconds_of
from trading.fix.dictionary import ADMINISTRATIVE, FIX50SP2, MESSAGE_TYPE, SEQUENCE_RESET, Reason
from trading.fix.message import FIXT, Malformed
from trading.fix.models import VENUE_COMP_ID

MOST_SKEW_SECONDS = 120
# The Reject for one of these is followed by a Logout.
FATAL = (Reason.COMP_ID, Reason.SENDING_TIME)
FIRST_USER_TAG = 5000


def check_parties(header: dict[int, str], comp_id: str) -> None:
    for tag, name, expected in ((49, "SenderCompID", comp_id), (56, "TargetCompID", VENUE_COMP_ID)):
        if header.get(tag) and header[tag] != expected:
            raise Malformed(Reason.COMP_ID, tag, f"{name} ({tag}) must be {expected}.")


def check_message(received: Received, comp_id: str) -> None:
    header, type = received.header, received.type
    check_parties(header, comp_id)
    if received.problem:
        raise received.problem
    if not MESSAGE_TYPE.fullmatch(type):
        raise Malformed(Reason.INVALID_TYPE, 35, "FIX has no such MsgType (35).")
    for tag in (49, 56):
        if tag not in header:
            raise Malformed(Reason.TAG_MISSING, tag, f"Tag {tag} is required.")
    sent = _time(header, 52)
    if abs(sent - received.at) > MOST_SKEW_SECONDS:
        text = f"SendingTime (52) is more than {MOST_SKEW_SECONDS} seconds from the time in UTC."
        raise Malformed(Reason.SENDING_TIME, 52, text)
    flag(header, 97)
    # A gap fill had no first sending, and not every system invents one.
    if flag(header, 43) and (122 in header or type != SEQUENCE_RESET) and _time(header, 122) > sent:
        raise Malformed(Reason.SENDING_TIME, 122, "OrigSendingTime (122) is later than SendingTime (52).")
    if header[8] == FIXT and header.get(1128, FIX50SP2) != FIX50SP2:
        raise Malformed(Reason.APPLICATION_VERSION, 1128, "ApplVerID (1128) must be 9, for FIX 5.0 SP2.")
    if type in ADMINISTRATIVE:
        for tag, _ in received.fields:
            if tag < FIRST_USER_TAG and tag not in ADMINISTRATIVE[type]:
                raise Malformed(Reason.TAG_NOT_FOR_TYPE, tag, f"The venue takes no tag {tag} in this message.")


def _time(header: dict[int, str], tag: int) -> float:
    if tag not in header:
        raise Malformed(Reason.TAG_MISSING, tag, f"Tag {tag} is required.")
    if (seconds := seconds_of(header[tag])) is None:
        raise Malformed(Reason.BAD_FORMAT, tag, f"Tag {tag} must be a time in UTC, as YYYYMMDD-HH:MM:SS.sss.")
    return seconds
