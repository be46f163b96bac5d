"""Its routes. `test_access` beside this holds each against every kind of visitor."""

from portal.accounts.roles import FIRM_ROLES, STAFF_ROLES

STAFF = {"supervision_staff"}
OWN = {"compliance_officer", "back_office"}
FIRMS = OWN | {"other_firm"}
ALL = {role.value for role in (*FIRM_ROLES, *STAFF_ROLES)} | {"issuer", "newcomer", "other_firm", "visitor"}


def with_routes(*names):
    return [each for name in names for each in (name, f"api_{name}")]


ROUTES = {
    **dict.fromkeys([*with_routes("quality"), "quality_times"], ("", ALL)),
    "quality_day": ("quality", ALL),
    **dict.fromkeys(with_routes("order_exports", "order_export_new", "position_totals", "submitter"), ("", STAFF)),
    **dict.fromkeys(with_routes("reporting_firms", "reporting_scope", "report_files", "report_file_new"), ("", STAFF)),
    **dict.fromkeys(with_routes("order_export", "order_export_download"), ("export", STAFF)),
    **dict.fromkeys(["report_file", *with_routes("report_file_download", "report_file_withdraw")], ("file", STAFF)),
    **dict.fromkeys(with_routes("order_gaps", "transactions", "position_reports"), ("", FIRMS | STAFF)),
    **dict.fromkeys(with_routes("order_gaps_supply", "transaction_flags", "natural_person"), ("", FIRMS)),
    **dict.fromkeys(with_routes("reporting_country", "positions_upload"), ("", FIRMS)),
    **dict.fromkeys(["positions_file", "positions_template"], ("", FIRMS)),
    **dict.fromkeys(with_routes("transaction"), ("transaction", OWN | STAFF)),
    "transaction_supply": ("transaction", OWN),
    # It answers a GET with 405 before it looks for the record. `test_transactions` posts to another firm's.
    "api_transaction_supply": ("transaction", FIRMS),
    "position_report": ("positions", OWN | STAFF),
}
