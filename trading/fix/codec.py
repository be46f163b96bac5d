"""Between one message's bytes and its fields. Text is Latin-1, so that whatever arrives can be sent back."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

from trading.fix.dictionary import DATA, DATA_AFTER, GROUPS, HEADER, HOPS, NOT_BODY, SECRETS, SIGNATURE, Reason
from trading.fix.message import Field, Malformed

SOH = "\x01"
HIDDEN = "***"
PLAIN = re.compile(r"(?:[1-9][0-9]{0,8}=[^\x00-\x1f\x7f]+\x01)+")
FIELD = re.compile(r"([0-9]+)=([^\x01]+)\x01")
TAG = re.compile(r"[1-9][0-9]{0,8}")
NUMBER = re.compile(r"[0-9]{1,18}")
CONTROL = re.compile(r"[\x00-\x1f\x7f]")
TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(\.\d{3}(?:\d{3}){0,3})?", re.ASCII)
# With one of these, a message is read field by field, and is not stored as it came.
NEEDS_CARE = frozenset(DATA_AFTER) | SECRETS
STAND_INS = str.maketrans({"€": "EUR", "\u2018": "'", "\u2019": "'", "“": '"', "”": '"', "\u2013": "-", "—": "-"})


@dataclass(slots=True)
class Received:
    """`text` is fit to store, with no password. `problem` is the first that was found."""

    header: dict[int, str]
    fields: list[Field]
    text: str
    problem: Malformed | None
    # When it was read, in seconds since 1970.
    at: float

    @property
    def type(self) -> str:
        return self.header.get(35, "")


def decode(frame: bytes, at: float) -> Received:
    """Takes what the framer gave, and raises nothing."""
    text, problem = frame.decode("latin-1"), None
    fields = _split(text) if PLAIN.fullmatch(text) else []
    tags = dict(fields)
    if not fields or not NEEDS_CARE.isdisjoint(tags):
        fields, text, problem = _read_with_care(text)
    start, end = 0, len(fields) - 1
    while start < end and fields[start][0] in HEADER:
        start += 1
    while end > start and fields[end - 1][0] in SIGNATURE:
        end -= 1
    header, body = dict(fields[:start]), fields[start:end]
    if problem is None and len(tags) < len(fields):
        problem = _repeated(fields)
    if not NOT_BODY.isdisjoint(dict(body)):
        misplaced = next(tag for tag, _ in body if tag in NOT_BODY)
        problem = problem or Malformed(Reason.OUT_OF_ORDER, misplaced, f"Tag {misplaced} does not belong in the body.")
    if problem:
        # So that it can still be counted and answered.
        header = {tag: value for tag, value in reversed(fields) if tag in HEADER}
    return Received(header, body, text, problem, at)


def _split(text: str) -> list[Field]:
    parts = text[:-1].replace("=", SOH).split(SOH)
    if len(parts) == 2 * text.count(SOH):
        return list(zip(map(int, parts[::2]), parts[1::2], strict=True))
    # Some value holds an equals sign.
    return [(int(tag), value) for tag, value in FIELD.findall(text)]


def _read_with_care(text: str) -> tuple[list[Field], str, Malformed | None]:
    fields: list[Field] = []
    shown: list[str] = []
    problems: list[Malformed] = []
    position, last = 0, text.rindex(SOH, 0, -1)
    while position < len(text):
        end = text.index(SOH, position)
        name, equals, value = text[position:end].partition("=")
        if not (equals and TAG.fullmatch(name)):
            problems.append(Malformed(Reason.INVALID_TAG, None, "A field does not begin with a tag number and '='."))
            # It may be a mistyped password.
            shown.append(HIDDEN)
            position = end + 1
            continue
        tag = int(name)
        if fields and DATA_AFTER.get(fields[-1][0]) == tag:
            (length_tag, length), start = fields[-1], position + len(name) + 1
            data_end = start + int(length) if NUMBER.fullmatch(length) else len(text)
            if data_end <= last and text[data_end] == SOH:
                value, end = text[start:data_end], data_end
            else:
                problems.append(Malformed(Reason.BAD_FORMAT, length_tag, f"It is not the length of tag {tag}."))
        if not value:
            problems.append(Malformed(Reason.NO_VALUE, tag, f"Tag {tag} has no value."))
        elif tag not in DATA and CONTROL.search(value):
            problems.append(Malformed(Reason.BAD_FORMAT, tag, f"Tag {tag} holds a control character."))
        fields.append((tag, value))
        shown.append(f"{tag}={HIDDEN if tag in SECRETS else printable(value)}")
        position = end + 1
    if len(shown) > len(fields) or not SECRETS.isdisjoint(dict(fields)):
        # The checksum would say something of what is hidden.
        shown[-1] = f"10={HIDDEN}"
    return fields, SOH.join(shown) + SOH, problems[0] if problems else None


def _repeated(fields: Sequence[Field]) -> Malformed | None:
    """A tag may come once, or else once in each entry of a group that has begun."""
    room: Counter[int] = Counter()
    seen: set[int] = set()
    leaders: dict[int, int] = {}
    for index, (tag, value) in enumerate(fields):
        if room[tag]:
            room[tag] -= 1
        elif tag in leaders and tag in seen:
            return Malformed(
                Reason.GROUP_COUNT, leaders[tag], f"The group has more entries than tag {leaders[tag]} says."
            )
        elif tag in seen and tag not in HOPS:
            return Malformed(Reason.REPEATED_TAG, tag, f"Tag {tag} appears more than once.")
        seen.add(tag)
        if tag in GROUPS:
            if not NUMBER.fullmatch(value):
                return Malformed(Reason.BAD_FORMAT, tag, f"Tag {tag} must be a whole number.")
            room.update(dict.fromkeys(GROUPS[tag], int(value)))
            if (first := fields[index + 1][0]) in GROUPS[tag]:
                leaders[first] = tag
    return None


def printable(text: str) -> str:
    return CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def _sendable(value: str) -> str:
    value = CONTROL.sub(" ", value.translate(STAND_INS))
    plain = (each if each <= "\xff" else unicodedata.normalize("NFKD", each)[0] for each in value)
    return "".join(plain).encode("latin-1", "replace").decode("latin-1")


def join(fields: Sequence[Field]) -> str:
    """No value can end its field early. One that is empty is left out, since FIX has no such field."""
    values = "".join([value for _, value in fields])
    if not (values.isascii() and values.isprintable()):
        fields = [(tag, _sendable(value)) for tag, value in fields]
    return "".join([f"{tag}={value}\x01" for tag, value in fields if value])


def seal(begin_string: str, content: str) -> str:
    """Puts BeginString, BodyLength and CheckSum around fields that were joined."""
    text = f"8={begin_string}\x019={len(content)}\x01{content}"
    return f"{text}10={sum(text.encode('latin-1')) % 256:03d}\x01"


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]


@lru_cache(maxsize=256)
def seconds_of(timestamp: str) -> float | None:
    """A UTCTimestamp as seconds since 1970, or None if it is not one."""
    if (parts := TIMESTAMP.fullmatch(timestamp)) is None:
        return None
    year, month, day, hour, minute, second = map(int, parts.groups()[:6])
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + second + float(parts[7] or 0)
    except ValueError:
        return None


def number_of(value: str | None) -> int | None:
    return int(value) if value and NUMBER.fullmatch(value) else None


def whole_number(fields: dict[int, str], tag: int) -> int:
    if tag not in fields:
        raise Malformed(Reason.TAG_MISSING, tag, f"Tag {tag} is required.")
    if (number := number_of(fields[tag])) is None:
        raise Malformed(Reason.BAD_FORMAT, tag, f"Tag {tag} must be a whole number.")
    return number


def flag(fields: dict[int, str], tag: int) -> bool:
    if (value := fields.get(tag, "N")) not in ("Y", "N"):
        raise Malformed(Reason.BAD_FORMAT, tag, f"Tag {tag} must be Y or N.")
    return value == "Y"
