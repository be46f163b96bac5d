"""The demo's records: a firm whose transactions the venue reports, a first file, and an instrument on a commodity."""

from instruments.models import Instrument
from instruments.terms.actions import change_terms
from membership.demo.applying import fictional_lei
from membership.models import Firm
from portal import clock
from portal.demo.cast import Cast
from trading.regulatory.positions.actions import file_positions
from trading.regulatory.positions.importer import Holding
from trading.regulatory.transactions.filing import decide_scope, generate_file, set_submitter

ON_A_COMMODITY = "XONDA"
VENUE, CENTRAL_COUNTERPARTY = 900_001, 900_002


def seed_records(cast: Cast) -> None:
    """The firm's past sales of shares are left out of the file, since they lack their short sale flags."""
    staff, firm = cast["supervision_staff"], Firm.objects.get(people=cast["compliance_officer"])
    set_submitter(lei=fictional_lei(VENUE), clearing_lei=fictional_lei(CENTRAL_COUNTERPARTY), actor=staff)
    since = firm.memberships.earliest("admitted_on").admitted_on
    reason = "The demo treats this fictional firm as exempt, so that the venue has transactions to report."
    decide_scope(firm, is_outside=True, since=since, reason=reason, actor=staff)
    generate_file(actor=staff)

    turbo = Instrument.objects.get(symbol=ON_A_COMMODITY)
    terms = {"underlying": "Oro Fittizio", "underlying_kind": "commodities"}
    change_terms(turbo, terms, reason="Its underlying is a fictional gold price.", actor=cast["listing_staff"])
    file_positions(clock.today(), [Holding(clock.today(), turbo.isin, 12_000)], actor=cast["other_back_office"])
