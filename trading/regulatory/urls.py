from django.urls import path

from portal.api.pages import page_and_route
from trading.regulatory.downloads import download_routes
from trading.regulatory.models import OrderExport, ReportFile
from trading.regulatory.orders import api as orders_api
from trading.regulatory.orders import views as orders
from trading.regulatory.positions import api as positions_api
from trading.regulatory.positions import views as positions
from trading.regulatory.quality import views as quality
from trading.regulatory.quality.api import QualityApi
from trading.regulatory.transactions import api as transactions_api
from trading.regulatory.transactions import staff_views as staff
from trading.regulatory.transactions import views as transactions

RECORDS, GAPS, POSITIONS = "order-records", "incomplete-orders", "commodity-positions"
REPORTS, FILES, QUALITY = "transaction-reports", "transaction-reports/files", "execution-quality"

urlpatterns = [
    path(f"{RECORDS}/", orders.ExportsView.as_view(), name="order_exports"),
    *page_and_route(f"{RECORDS}/new/", orders.NewExportView, "order_export_new"),
    path(f"{RECORDS}/<int:pk>/", orders.ExportView.as_view(), name="order_export"),
    *download_routes(f"{RECORDS}/<int:pk>/file/", OrderExport, "order_export_download", "Download order records"),
    path(f"{GAPS}/", orders.GapsView.as_view(), name="order_gaps"),
    *page_and_route(f"{GAPS}/supply/", orders.SupplyView, "order_gaps_supply"),
    path(f"{REPORTS}/", transactions.TransactionsView.as_view(), name="transactions"),
    path(f"{REPORTS}/<int:pk>/", transactions.TransactionView.as_view(), name="transaction"),
    *page_and_route(f"{REPORTS}/<int:pk>/supply/", transactions.SupplyView, "transaction_supply"),
    *page_and_route(f"{REPORTS}/flags/", transactions.FlagsView, "transaction_flags"),
    *page_and_route(f"{REPORTS}/person/", transactions.PersonView, "natural_person"),
    *page_and_route(f"{REPORTS}/country/", transactions.CountryView, "reporting_country"),
    *page_and_route(f"{REPORTS}/submitter/", staff.SubmitterView, "submitter"),
    path(f"{REPORTS}/firms/", staff.FirmsView.as_view(), name="reporting_firms"),
    *page_and_route(f"{REPORTS}/firms/correct/", staff.DecideView, "reporting_scope"),
    path(f"{FILES}/", staff.FilesView.as_view(), name="report_files"),
    *page_and_route(f"{FILES}/new/", staff.GenerateView, "report_file_new"),
    path(f"{FILES}/<int:pk>/", staff.FileView.as_view(), name="report_file"),
    *download_routes(f"{FILES}/<int:pk>/file/", ReportFile, "report_file_download", "Download transaction reports"),
    *page_and_route(f"{FILES}/<int:pk>/withdraw/", staff.WithdrawView, "report_file_withdraw"),
    path(f"{QUALITY}/", quality.QualityView.as_view(), name="quality"),
    path(f"{QUALITY}/times/", quality.TimesView.as_view(), name="quality_times"),
    path(f"{QUALITY}/<slug:key>/", quality.DayView.as_view(), name="quality_day"),
    path(f"{POSITIONS}/", positions.ReportsView.as_view(), name="position_reports"),
    path(f"{POSITIONS}/new/", positions.FileView.as_view(), name="positions_file"),
    *page_and_route(f"{POSITIONS}/upload/", positions.UploadView, "positions_upload"),
    path(f"{POSITIONS}/template/", positions.TemplateFileView.as_view(), name="positions_template"),
    path(f"{POSITIONS}/totals/", positions.TotalsView.as_view(), name="position_totals"),
    path(f"{POSITIONS}/<int:pk>/", positions.ReportView.as_view(), name="position_report"),
    path(f"api/v1/{RECORDS}/", orders_api.ExportsApi.as_view(), name="api_order_exports"),
    path(f"api/v1/{RECORDS}/<int:pk>/", orders_api.ExportApi.as_view(), name="api_order_export"),
    path(f"api/v1/{GAPS}/", orders_api.GapsApi.as_view(), name="api_order_gaps"),
    path(f"api/v1/{REPORTS}/", transactions_api.TransactionsApi.as_view(), name="api_transactions"),
    path(f"api/v1/{REPORTS}/<int:pk>/", transactions_api.TransactionApi.as_view(), name="api_transaction"),
    path(f"api/v1/{REPORTS}/firms/", transactions_api.FirmsApi.as_view(), name="api_reporting_firms"),
    path(f"api/v1/{FILES}/", transactions_api.FilesApi.as_view(), name="api_report_files"),
    path(f"api/v1/{QUALITY}/", QualityApi.as_view(), name="api_quality"),
    path(f"api/v1/{POSITIONS}/", positions_api.ReportsApi.as_view(), name="api_position_reports"),
    path(f"api/v1/{POSITIONS}/totals/", positions_api.TotalsApi.as_view(), name="api_position_totals"),
]
