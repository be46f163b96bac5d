"""The currencies that an instrument can trade in."""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path

import msgspec


class Currency(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    per_euro: Decimal
    decimals: int


@cache
def all_currencies() -> dict[str, Currency]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), dict[str, Currency])
