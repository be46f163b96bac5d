"""What the session layer knows of FIX's tags and message types."""

import re
from enum import IntEnum

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"
# The session's own messages, each with the tags that its body may hold.
ADMINISTRATIVE = {
    HEARTBEAT: {112},
    TEST_REQUEST: {112},
    RESEND_REQUEST: {7, 16},
    REJECT: {45, 371, 372, 373, 58, 354, 355, 1130, 1131, 1406},
    SEQUENCE_RESET: {123, 36},
    LOGOUT: {58, 354, 355, 789, 1409},
    LOGON: {98, 108, 95, 96, 141, 789, 383, 384, 372, 385, 464, 553, 554, 58, 354, 355, 1137, 1407, 1408, 1409},
}
# A resend skips these with a gap fill. A Reject is sent again.
# Market data and trading status would be stale.
NOT_RESENT = frozenset(ADMINISTRATIVE) - {REJECT} | set("WXfh")
# Cancels of an order, of many, and of quotes.
CANCELS = frozenset("FqZ")
# The types that either version defines, and those left to users.
MESSAGE_TYPE = re.compile(r"[0-9A-HJ-NP-TV-Za-z]|[AB][A-Z]|C[A-E]|U[0-9A-Za-z]{1,7}")
# ApplVerID (1128) and DefaultApplVerID (1137).
FIX50SP2 = "9"

HEADER = frozenset(
    {8, 9, 35, 49, 56, 34, 52, 43, 97, 122, 115, 128, 90, 91, 50, 142, 57, 143, 116, 144, 129, 145, 212, 213, 347, 369}
    | {627, 628, 629, 630, 1128, 1129, 1156}
)
HOPS = frozenset({628, 629, 630})
SIGNATURE = frozenset({93, 89})
NOT_BODY = HEADER | SIGNATURE | {10}
# Each length, and the field of raw data that follows it. Only those may hold SOH.
DATA_AFTER = {93: 89} | {tag: tag + 1 for tag in (90, 95, 212, *range(348, 366, 2), 445, 618, 621, 1184, 1401, 1403)}
DATA = frozenset(DATA_AFTER.values())
# Passwords, old and new, plain and encrypted, and the raw data that some systems put them in.
SECRETS = frozenset({554, 925, 1402, 1404, 91, 96})

_INSTRUMENT = {55, 65, 48, 22, 454, 460, 461, 167, 200, 541, 202, 207, 106, 107}
_SESSION = {336, 625}
# The repeating groups of the messages that the venue takes: each one's count, and the tags of an entry.
GROUPS: dict[int, set[int]] = {
    78: {79, 661, 736, 467, 80, 539},
    146: _INSTRUMENT | _SESSION | {140, 303, 537, 229, 54, 854, 38, 152, 63, 64, 15, 1, 40, 62, 126, 60, 44, 453},
    215: {216, 217},
    267: {269},
    295: _INSTRUMENT | _SESSION | {299, 132, 133, 134, 135, 62, 60, 64, 40, 15, 528, 529},
    296: {302, 311, 309, 305, 367, 304, 893, 295},
    384: {372, 385},
    386: _SESSION,
    453: {448, 447, 452, 2376, 802},
    454: {455, 456},
    539: {524, 525, 538},
    552: {54, 37, 198, 11, 41, 526, 453, 1, 660, 581, 38, 15, 528, 529, 582, 58, 578, 579, 336, 625, 1057, 1115},
    802: {523, 803},
    1116: {1117, 1118, 1119},
    2593: {2594, 2595},
}


class Reason(IntEnum):
    """SessionRejectReason (373)."""

    INVALID_TAG = 0
    TAG_MISSING = 1
    TAG_NOT_FOR_TYPE = 2
    NO_VALUE = 4
    OUT_OF_RANGE = 5
    BAD_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_TYPE = 11
    REPEATED_TAG = 13
    OUT_OF_ORDER = 14
    GROUP_COUNT = 16
    APPLICATION_VERSION = 18
    OTHER = 99
