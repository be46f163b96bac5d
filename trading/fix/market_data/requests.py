"""Reading what a client asks for."""

from dataclasses import dataclass

from portal.rulebook.markets import all_markets
from trading.fix.market_data.source import Security, Source
from trading.fix.message import Field, Malformed, Message

# A SubscriptionRequestType (263).
ONCE, SUBSCRIBE, UNSUBSCRIBE = "0", "1", "2"
BY_ISIN = "4"
NAMING = (55, 48, 22, 207)
LONGEST_ID = 64


@dataclass
class Refused(Exception):
    """A request that is well formed, and cannot be met. `reason` is an MDReqRejReason (281)."""

    reason: str
    text: str


def optional(message: Message, tag: int) -> str | None:
    values = [value for number, value in message.fields if number == tag]
    if len(values) > 1:
        raise Malformed(13, tag, f"Tag {tag} appears more than once.")
    return values[0] if values else None


def required(message: Message, tag: int) -> str:
    value = optional(message, tag)
    if not value:
        raise Malformed(1, tag, f"Tag {tag} is required.")
    return value


def whole_number(message: Message, tag: int) -> int:
    text = required(message, tag)
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise Malformed(6, tag, f"Tag {tag} must be a whole number.")
    return int(text)


def request_id(message: Message, tag: int) -> str:
    text = required(message, tag)
    if len(text) > LONGEST_ID:
        raise Malformed(5, tag, f"Tag {tag} holds at most {LONGEST_ID} characters.")
    return text


def request_type(message: Message) -> str:
    kind = required(message, 263)
    if kind not in (ONCE, SUBSCRIBE, UNSUBSCRIBE):
        raise Malformed(5, 263, "Tag 263 is 0, 1 or 2.")
    return kind


def check_count(message: Message, tag: int, count: int) -> None:
    if whole_number(message, tag) != count or not count:
        raise Malformed(16, tag, f"Tag {tag} must give the size of its group, which is at least 1. It has {count}.")


def names_in(message: Message) -> list[dict[int, str]]:
    """The instruments of a group. Each begins with 55, or with 48 where it has no symbol."""
    found: list[dict[int, str]] = []
    for tag, value in message.fields:
        if tag in NAMING:
            if not found or tag in found[-1] or (tag == 55 and 48 in found[-1]):
                found.append({})
            found[-1][tag] = value
    return found


def name_in(message: Message) -> dict[int, str]:
    return {tag: value for tag in NAMING if (value := optional(message, tag)) is not None}


def market_at(mic: str | None, source: Source) -> str:
    """Empty for a code that no market has."""
    return next((each.code for each in all_markets().values() if each.mic == mic), "") if mic else source.market


def look_up(name: dict[int, str], source: Source) -> Security:
    if 48 not in name and 55 not in name:
        raise Malformed(1, 55, "Name the instrument by its symbol (55), or by its ISIN (48, with 22=4).")
    if 48 in name and name.get(22) != BY_ISIN:
        raise Malformed(5 if 22 in name else 1, 22, "Tag 48 is an ISIN, so 22 must be 4.")
    isin, symbol = name.get(48, ""), name.get(55, "")
    found = source.find(isin=isin, symbol=symbol, market=market_at(name.get(207), source))
    if found is None:
        raise Refused("0", f"There is no book for {isin or symbol}.")
    return found


def naming(security: Security) -> list[Field]:
    return [(55, security.symbol), (48, security.isin), (22, BY_ISIN)]
