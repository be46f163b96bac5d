"""ISO 20022 elements as text, so that a message of any length is written one record at a time."""

from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# Each element's name and content, in the schema's order. One with no content is left out.
Elements = Mapping[str, Any]


class Amount(NamedTuple):
    number: Decimal | int
    currency: str


def start_of(name: str, message: str) -> str:
    return f'<{name} xmlns="urn:iso:std:iso:20022:tech:xsd:{message}">'


def utc(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def _text(value: object) -> str:
    if isinstance(value, str):
        return escape(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value.normalize():f}" if isinstance(value, Decimal) else str(value)


def xml_of(elements: Elements) -> str:
    parts = []
    for name, value in elements.items():
        if isinstance(value, Amount):
            parts.append(f'<{name} Ccy="{value.currency}">{_text(value.number)}</{name}>')
        elif value is not None and (text := xml_of(value) if isinstance(value, dict) else _text(value)):
            parts.append(f"<{name}>{text}</{name}>")
    return "".join(parts)


def price_of(price: Decimal, currency: str, *, is_nominal: bool) -> Elements:
    return {"Pctg": price} if is_nominal else {"MntryVal": {"Amt": Amount(price, currency)}}


def quantity_of(qty: int, currency: str, *, is_nominal: bool) -> Elements:
    return {"NmnlVal": Amount(qty, currency)} if is_nominal else {"Unit": qty}
