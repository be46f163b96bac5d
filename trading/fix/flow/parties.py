"""Who stands behind an order, from FIX's fields and back."""

from functools import lru_cache
from typing import Any

from membership.codes.models import HIGHEST_SHORT_CODE, Capacity, Investor
from trading.engine.commands import Origin
from trading.fix.flow.body import Body, needed
from trading.fix.message import Field

INVESTOR_TAG = 20001
CAPACITIES = {"A": Capacity.CLIENT.value, "P": Capacity.OWN_ACCOUNT.value, "R": Capacity.MATCHED_PRINCIPAL.value}
CAPACITY_CODES = {name: code for code, name in CAPACITIES.items()}
INVESTORS = {"P": Investor.PROFESSIONAL.value, "H": Investor.HOLDER.value, "R": Investor.RETAIL.value}
# By PartyRole (452). Neither version has a role for the investment decision, so it takes the originating trader's.
SHORT_CODES = {"3": "client_code", "11": "investment_code", "12": "execution_code"}
EXECUTING_FIRM, ORIGINATING_FIRM, CONTRA_FIRM = "1", "13", "17"
# In OrderRestrictions (529): a program trade, and the later version's own value.
ALGORITHMIC = {"1", "E"}
ORIGIN_TAGS = frozenset({453, 528, 529, INVESTOR_TAG})


def given_origin(body: Body) -> dict[str, Any]:
    """The fields of `Origin` that a message sets."""
    given: dict[str, Any] = {}
    if ORIGIN_TAGS.isdisjoint(body.values):
        return given
    if capacity := body.choice(528, CAPACITIES | {"G": Capacity.OWN_ACCOUNT.value}):
        given["capacity"] = capacity
    if restrictions := body.get(529):
        given["algorithmic"] = not ALGORITHMIC.isdisjoint(restrictions.split())
    if investor := body.choice(INVESTOR_TAG, INVESTORS):
        given["investor"] = investor
    for party in body.group(453):
        role = party.text(452)
        if role in SHORT_CODES:
            given[SHORT_CODES[role]] = needed(party.whole(448, 0, HIGHEST_SHORT_CODE), 448)
        elif role == ORIGINATING_FIRM:
            given["customer"] = str(needed(party.whole(448, 1), 448))
    return given


def contra_firms(body: Body) -> list[str]:
    return [party.text(448) for party in body.group(453) if party.text(452) == CONTRA_FIRM]


def party_group(*parties: tuple[str, object]) -> list[Field]:
    """Each is a role and an id. One with no id is left out."""
    found = [((448, str(id)), (447, "D"), (452, role)) for role, id in parties if id not in (None, "")]
    return [(453, str(len(found))), *(field for party in found for field in party)] if found else []


@lru_cache(4096)
def origin_fields(origin: Origin) -> tuple[Field, ...]:
    codes = [(role, getattr(origin, name)) for role, name in SHORT_CODES.items()]
    plain = ((1, origin.access_code), (528, CAPACITY_CODES.get(origin.capacity)), (529, "1" * origin.algorithmic))
    return (*party_group(*codes, (ORIGINATING_FIRM, origin.customer)), *((tag, each) for tag, each in plain if each))
