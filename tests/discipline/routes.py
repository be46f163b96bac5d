"""Its routes. `test_access` beside this holds each against every kind of visitor."""

SUPERVISION, APPROVER, SECRETARY, BOARD = {"supervision_staff"}, {"approver"}, {"administrator"}, {"appeals_board"}
STAFF = SUPERVISION | APPROVER
PARTY = {"applicant", "compliance_officer"}
ANY_PARTY = PARTY | {"other_firm", "issuer"}

# Each is a page, and a route that takes the same form.
FORMS = {
    **dict.fromkeys(["discipline_new", "breach_new"], ("", SUPERVISION)),
    "use_of_fines": ("", APPROVER),
    **{f"discipline_{step}": ("proceeding", SUPERVISION) for step in ("amend", "notify", "propose")},
    **dict.fromkeys(["discipline_set_hearing", "discipline_record_hearing"], ("proceeding", SUPERVISION)),
    **{f"discipline_{step}": ("proceeding", PARTY) for step in ("answer", "further_brief", "full_text")},
    **dict.fromkeys(["discipline_approve", "discipline_send_back"], ("proceeding", APPROVER)),
    "appeal_sanction": ("proceeding", PARTY),
    "appeal_measure": ("", PARTY | {"other_firm"}),
    "appeal_withdraw": ("appeal", PARTY),
    **dict.fromkeys(["appeal_assign", "appeal_decide"], ("appeal", BOARD)),
    **dict.fromkeys(["appeal_follow", "appeal_keep"], ("appeal", APPROVER)),
    "arbitration_start": ("appeal", PARTY | SUPERVISION),
    "arbitration_second": ("arbitration", PARTY | SUPERVISION),
    "arbitration_chair": ("arbitration", SUPERVISION),
    "arbitration_award": ("arbitration", APPROVER),
    "breach_propose": ("breach", SUPERVISION),
    **dict.fromkeys(["breach_approve", "breach_send_back"], ("breach", APPROVER)),
    "board_appoint": ("", SECRETARY),
    **dict.fromkeys(["board_invite", "board_vacate", "board_substitute"], ("seat", SECRETARY)),
}
ROUTES = {
    **FORMS,
    **{f"api_{name}": entry for name, entry in FORMS.items()},
    **dict.fromkeys(["proceedings", "api_proceedings", "api_arbitrations", "api_breaches"], ("", STAFF | ANY_PARTY)),
    **dict.fromkeys(["appeals", "api_appeals"], ("", STAFF | ANY_PARTY | BOARD)),
    **dict.fromkeys(["appeals_board", "api_appeals_board"], ("", STAFF | ANY_PARTY | BOARD | SECRETARY)),
    "breaches": ("", STAFF),
    "api_proceeding": ("proceeding", STAFF | PARTY),
    "api_appeal": ("appeal", STAFF | PARTY | BOARD),
    "api_arbitration": ("arbitration", STAFF | PARTY),
    "api_breach": ("breach", STAFF),
}
