from django.urls import path

from portal.api.pages import page_and_route
from settlement import api
from settlement.balances import lists, overview
from settlement.balances import views as balances
from settlement.contracts import views as contracts
from settlement.cover import views as cover
from settlement.cover.api import DutiesApi
from settlement.days.views import StatementsView
from settlement.fails import views as fails
from settlement.fees import price_list
from settlement.fees import views as fees
from settlement.guarantee import SuspensionView
from settlement.messages import views as messages
from settlement.procedures import views as procedures
from settlement.reconciling import views as reconciling

BALANCE, MESSAGE, INVOICE = "settlement/balances/<int:pk>", "settlement/messages/<int:pk>", "invoices/<slug:number>"
BALANCE_PAGES = {
    "buy_in": procedures.BuyInView,
    "sell_out": procedures.SellOutView,
    "claim": fails.ClaimView,
    "protection": fails.ProtectionView,
    "valuation": fails.ValuationView,
    "partial": balances.PartialView,
    "resend": balances.ResendView,
}

urlpatterns = [
    path("settlement/", overview.OverviewView.as_view(), name="settlement"),
    path("settlement/contracts/", contracts.ContractsView.as_view(), name="contracts"),
    path("settlement/contracts/<int:pk>/", contracts.ContractView.as_view(), name="contract"),
    path("settlement/contracts/<int:pk>/pdf/", contracts.ConfirmationFileView.as_view(), name="contract_pdf"),
    path("settlement/statements/", StatementsView.as_view(), name="statements"),
    path("settlement/fails/", lists.FailsView.as_view(), name="fails"),
    path("settlement/cover/", cover.DutiesView.as_view(), name="cover"),
    path("settlement/cover/declarations/", cover.DeclarationsView.as_view(), name="cover_declarations"),
    *page_and_route("settlement/cover/<int:pk>/declare/", cover.DeclareView, "cover_declare"),
    path("settlement/balances/", lists.BalancesView.as_view(), name="balances"),
    path(f"{BALANCE}/", balances.BalanceView.as_view(), name="balance"),
    path(f"{BALANCE}/contracts/", contracts.BalanceContractsView.as_view(), name="balance_contracts"),
    *(
        route
        for name, page in BALANCE_PAGES.items()
        for route in page_and_route(f"{BALANCE}/{name.replace('_', '-')}/", page, f"balance_{name}")
    ),
    *(
        route
        for page in procedures.STEP_PAGES
        for route in page_and_route(
            f"settlement/procedures/<slug:reference>/{page.step.replace('_', '-')}/", page, f"procedure_{page.step}"
        )
    ),
    *page_and_route("settlement/suspension/", SuspensionView, "guarantee_suspension"),
    *page_and_route("settlement/reconciliations/", reconciling.ReconcileView, "reconcile"),
    path("settlement/reconciliations/template/", reconciling.TemplateFileView.as_view(), name="reconcile_template"),
    path("settlement/reconciliations/<int:pk>/", reconciling.ReconciliationView.as_view(), name="reconciliation"),
    path("settlement/messages/", messages.MessagesView.as_view(), name="depository_messages"),
    *page_and_route("settlement/messages/upload/", messages.UploadView, "messages_upload"),
    path(f"{MESSAGE}/", messages.MessageView.as_view(), name="depository_message"),
    path(f"{MESSAGE}/xml/", messages.MessageFileView.as_view(), name="message_file"),
    *page_and_route(f"{MESSAGE}/retry/", messages.RetryView, "message_retry"),
    *page_and_route(f"{MESSAGE}/dismiss/", messages.DismissView, "message_dismiss"),
    path("price-list/", price_list.PriceListView.as_view(), name="price_list"),
    path("invoices/", fees.InvoicesView.as_view(), name="invoices"),
    *page_and_route("invoices/issue/", fees.BillingView, "billing"),
    path(f"{INVOICE}/", fees.InvoiceView.as_view(), name="invoice"),
    path(f"{INVOICE}/pdf/", fees.InvoiceFileView.as_view(), name="invoice_pdf"),
    path(f"{INVOICE}/lines/<int:pk>/", fees.LineView.as_view(), name="invoice_line"),
    *page_and_route(f"{INVOICE}/credit/", fees.CreditView, "invoice_credit"),
    path("api/v1/settlement/contracts/", api.ContractsApi.as_view(), name="api_contracts"),
    path("api/v1/settlement/balances/", api.BalancesApi.as_view(), name="api_balances"),
    path(f"api/v1/{BALANCE}/", api.BalanceApi.as_view(), name="api_balance"),
    path(f"api/v1/{BALANCE}/contracts/", api.BalanceContractsApi.as_view(), name="api_balance_contracts"),
    path("api/v1/settlement/cover/", DutiesApi.as_view(), name="api_cover"),
    path("api/v1/settlement/agents/", api.AgentsApi.as_view(), name="api_agents"),
    path("api/v1/settlement/procedures/", api.ProceduresApi.as_view(), name="api_procedures"),
    path("api/v1/settlement/procedures/<slug:reference>/", api.ProcedureApi.as_view(), name="api_procedure"),
    path("api/v1/settlement/messages/", api.MessagesApi.as_view(), name="api_messages"),
    path("api/v1/settlement/reconciliations/<int:pk>/", api.BreaksApi.as_view(), name="api_reconciliation"),
    path("api/v1/price-list/", price_list.PriceListApi.as_view(), name="api_price_list"),
    path("api/v1/invoices/", api.InvoicesApi.as_view(), name="api_invoices"),
    path(f"api/v1/{INVOICE}/", api.InvoiceApi.as_view(), name="api_invoice"),
    path(f"api/v1/{INVOICE}/lines/<int:pk>/", api.ItemsApi.as_view(), name="api_invoice_line"),
]
