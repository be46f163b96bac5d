"""Its routes. `test_access` beside this holds each against every kind of visitor."""

MANAGERS = {"applicant", "compliance_officer"}
STAFF = {"membership_staff", "supervision_staff"}
VIEWERS = MANAGERS | STAFF | {"trader", "specialist", "back_office", "approver", "administrator"}
ACTIONS = {
    **dict.fromkeys(["options", "password", "reset"], MANAGERS),
    **dict.fromkeys(["disable", "enable"], MANAGERS | STAFF),
    "limit": STAFF,
}
ROUTES = {
    **dict.fromkeys(["fix_sessions", "api_fix_sessions"], ("", VIEWERS | {"other_firm"})),
    **dict.fromkeys(["fix_session_new", "api_fix_session_new"], ("", MANAGERS | {"other_firm"})),
    **dict.fromkeys(["fix_session", "fix_messages", "api_fix_session", "api_fix_messages"], ("session", VIEWERS)),
    **{f"fix_session_{name}": ("session", who) for name, who in ACTIONS.items()},
    # A route that takes a form answers a GET with 405 before it looks for the session.
    **{
        f"api_fix_session_{name}": ("session", who | ({"other_firm"} if who >= MANAGERS else set()))
        for name, who in ACTIONS.items()
    },
}
