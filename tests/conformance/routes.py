"""Its routes. `test_conformance` beside this holds each against every kind of visitor."""

from portal.accounts.roles import FIRM_ROLES

STAFF = {"membership_staff", "supervision_staff", "approver", "administrator"}
OWN = {role.value for role in FIRM_ROLES}

ROUTES = {
    **dict.fromkeys(["conformance_tests", "api_conformance_tests"], ("", OWN | STAFF | {"other_firm"})),
    **dict.fromkeys(
        ["conformance_start", "api_conformance_start"], ("", {"applicant", "compliance_officer", "other_firm"})
    ),
    **dict.fromkeys(["conformance_test", "api_conformance_test", "conformance_certificate"], ("test", OWN | STAFF)),
}
