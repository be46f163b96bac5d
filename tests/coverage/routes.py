"""Its routes. `test_access` beside this holds each against every kind of visitor."""

from portal.accounts.roles import FIRM_ROLES, STAFF_ROLES

EVERYONE = {role.value for role in (*FIRM_ROLES, *STAFF_ROLES)} | {"issuer", "newcomer", "other_firm", "visitor"}
COMPLAINANTS = {"applicant", "compliance_officer", "trader", "specialist", "other_firm"}
CARETAKERS = {"listing_staff", "issuer"}
ROUTES = {
    "coverage": ("", EVERYONE),
    "api_coverage": ("", EVERYONE),
    **dict.fromkeys(["complaint_new", "api_complaint_new"], ("", COMPLAINANTS)),
    **dict.fromkeys(["instrument_labels", "api_instrument_labels"], ("bond", {"listing_staff"})),
    "instrument_forewarn": ("bond", CARETAKERS),
    # A route refuses a GET by role alone. `test_filings` posts to it about another's instrument.
    "api_instrument_forewarn": ("bond", CARETAKERS | {"applicant", "compliance_officer", "other_firm"}),
}
