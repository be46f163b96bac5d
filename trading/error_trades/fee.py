"""The fee for handling an error (AIM Sec.650, SeDeX Sec.630)."""

from datetime import date
from decimal import Decimal

from portal.rulebook.markets import Market


def error_fee(
    market: Market, day: date, *, counterparties: int, contracts: int, is_multiple: bool
) -> tuple[Decimal, str]:
    """In euro, with its article."""
    parameter = market.parameter("error_fee", on=day)
    rates = parameter.value
    further = max(contracts - rates["free_contracts"], 0)
    fee = rates["per_counterparty"] * counterparties + rates["per_further_contract"] * further
    return Decimal(min(max(fee, rates["least_if_multiple" if is_multiple else "least"]), rates["most"])), parameter.rule
