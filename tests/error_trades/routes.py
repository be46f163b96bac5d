"""Its routes. `test_access` beside this holds each against every kind of visitor."""

STAFF = {"supervision_staff"}
OWNERS = STAFF | {"trader", "specialist", "back_office", "compliance_officer"}
MEMBERS = OWNERS | {"other_firm", "counterparty"}
# A route that takes a form answers a GET with 405 before it looks for the case.
ROUTES = {
    **dict.fromkeys(["errors", "error_new", "api_error_new", "api_errors", "api_error_answers"], ("", MEMBERS)),
    **dict.fromkeys(["error_assess", "error_decide", "api_error_assess", "api_error_decide"], ("request", STAFF)),
    **dict.fromkeys(["error_propose", "error_pdf", "api_error"], ("request", OWNERS)),
    "api_error_propose": ("request", MEMBERS),
    "api_error_worksheet": ("request", STAFF),
    "api_error_answer": ("answer", STAFF | {"counterparty"}),
}
