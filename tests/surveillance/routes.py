"""Its routes. `test_access` beside this holds each against every kind of visitor."""

STAFF = {"supervision_staff"}
RESPONDENTS = {"applicant", "compliance_officer"}
RATIO_READERS = {*STAFF, *RESPONDENTS, "membership_staff", "trader", "specialist", "back_office", "other_firm"}

# Each is a page, and a route that takes only POST.
ACTIONS = {
    **dict.fromkeys(["alert_assign", "alert_close", "alert_reopen", "alert_inquiry"], ("alert", STAFF)),
    "thresholds_set": ("detector", STAFF),
    **dict.fromkeys(["issuer_announcement_new", "inquiry_new"], ("", STAFF)),
    **dict.fromkeys(
        ["inquiry_subject", "inquiry_report", "inquiry_report_sent", "inquiry_report_withdraw"], ("inquiry", STAFF)
    ),
    **dict.fromkeys(["verification_information", "verification_meeting", "verification_inspection"], ("", STAFF)),
    **dict.fromkeys(["verification_ask_more", "verification_extend", "verification_reschedule"], ("request", STAFF)),
    "verification_answer": ("request", RESPONDENTS),
}
READING = {
    **dict.fromkeys(["alerts", "thresholds", "issuer_announcements", "inquiries", "verifications"], ("", STAFF)),
    **dict.fromkeys(
        ["api_alerts", "api_thresholds", "api_issuer_announcements", "api_inquiries", "api_past_book"], ("", STAFF)
    ),
    **dict.fromkeys(["alert", "api_alert"], ("alert", STAFF)),
    "api_inquiry": ("inquiry", STAFF),
    "api_inquiry_report_file": ("report", STAFF),
    "api_verifications": ("", {*STAFF, *RESPONDENTS, "issuer", "other_firm"}),
    "api_verification": ("request", STAFF | RESPONDENTS),
    **dict.fromkeys(["order_ratios", "api_order_ratios"], ("", RATIO_READERS)),
}
POSTING = {f"api_{name}": each for name, each in ACTIONS.items()}
ROUTES = ACTIONS | READING | POSTING
