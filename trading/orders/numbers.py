"""How the running venue names orders to the engine."""

from typing import TypeVar

from msgspec.structs import replace

from trading.engine.commands import Entry

E = TypeVar("E", bound=Entry)


def numbered(entry: E, seq: int) -> E:
    """An order's number is twice that of its journal entry, and a second side takes the next."""
    second = {"second_id": str(2 * seq + 1)} if hasattr(entry, "second_id") else {}
    return replace(entry, id=str(2 * seq), **second)


def seq_of(number: int) -> int:
    return number // 2


def numbers_of(seq: int) -> tuple[int, int]:
    return 2 * seq, 2 * seq + 1


def reference_for(organisation_id: int, client_id: str) -> str:
    """A client's id is unique within its firm or customer, and the engine's references within the venue."""
    return f"{organisation_id}:{client_id}"


def client_id_of(reference: str) -> str:
    return reference.partition(":")[2]
