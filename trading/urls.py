from django.urls import include, path

from portal.api.pages import page_and_route
from trading.contracts import views as contracts
from trading.feed import api as feed_api
from trading.liquidity import api as liquidity_api
from trading.liquidity import views as liquidity
from trading.negotiated import api as negotiated_api
from trading.negotiated import views as negotiated
from trading.offers import views as offers
from trading.orders import api, screen, views
from trading.requests import api as requests_api
from trading.requests import views as requests

api_urls = [
    path("instruments/", feed_api.InstrumentsApi.as_view(), name="api_instruments"),
    path("instruments/<slug:isin>/", feed_api.InstrumentApi.as_view(), name="api_instrument"),
    path("instruments/<slug:isin>/book/", feed_api.BookApi.as_view(), name="api_book"),
    path("orders/", api.OrdersApi.as_view(), name="api_orders"),
    path("orders/<int:pk>/", api.OrderApi.as_view(), name="api_order"),
    path("trades/", api.TradesApi.as_view(), name="api_trades"),
    path("orders/mass-cancel/", api.MassCancelApi.as_view(), name="api_mass_cancel"),
    path("quotes/", liquidity_api.QuotesApi.as_view(), name="api_quotes"),
    path(
        "instruments/<slug:isin>/provider-status/",
        liquidity_api.ProviderStatusApi.as_view(),
        name="api_provider_status",
    ),
    path("execution-requests/", liquidity_api.ExecutionRequestsApi.as_view(), name="api_execution_requests"),
    path("negotiated-trades/", negotiated_api.NegotiatedTradesApi.as_view(), name="api_negotiated_trades"),
    path("negotiated-trades/<int:pk>/", negotiated_api.NegotiatedTradeApi.as_view(), name="api_negotiated_trade"),
    path("negotiated-trades/<int:pk>/confirm/", negotiated_api.ConfirmApi.as_view(), name="api_negotiated_confirm"),
    path("requests/", requests_api.RequestsApi.as_view(), name="api_requests"),
    path("requests/<int:pk>/", requests_api.RequestApi.as_view(), name="api_request"),
    path("requests/<int:pk>/responses/", requests_api.RespondApi.as_view(), name="api_request_respond"),
    path("requests/<int:pk>/execute/", requests_api.ExecuteApi.as_view(), name="api_request_execute"),
]
urlpatterns = [
    path("api/v1/", include(api_urls)),
    path("trading/", screen.FirstScreenView.as_view(), name="first_screen"),
    path("trading/blotter/", screen.BlotterView.as_view(), name="blotter"),
    path("trading/blotter/customers/<int:customer>/", screen.CustomerBlotterView.as_view(), name="customer_blotter"),
    path("trading/blotter/<int:pk>/cancel/", screen.QuickCancelView.as_view(), name="blotter_cancel"),
    path("trading/<slug:isin>/", screen.ScreenView.as_view(), name="screen"),
    path("trading/<slug:isin>/ticket/", screen.TicketView.as_view(), name="ticket"),
    path("orders/", views.OrdersView.as_view(), name="orders"),
    path("orders/<int:pk>/", views.OrderView.as_view(), name="order"),
    path("orders/<int:pk>/change/", views.ChangeView.as_view(), name="order_change"),
    path("orders/<int:pk>/cancel/", views.CancelView.as_view(), name="order_cancel"),
    path("orders/mass-cancel/", views.MassCancelView.as_view(), name="mass_cancel"),
    path("trading/<slug:isin>/quote/", liquidity.QuoteView.as_view(), name="quote_new"),
    path("trading/<slug:isin>/provider-status/", liquidity.ProviderStatusView.as_view(), name="provider_status"),
    path("trading/<slug:isin>/negotiate/", negotiated.NegotiateView.as_view(), name="negotiated_new"),
    path("trading/<slug:isin>/request/", requests.NewRequestView.as_view(), name="request_new"),
    path("negotiated-trades/", negotiated.ProposalsView.as_view(), name="negotiated_trades"),
    path("negotiated-trades/<int:pk>/confirm/", negotiated.ConfirmView.as_view(), name="negotiated_confirm"),
    path("negotiated-trades/<int:pk>/end/", negotiated.EndView.as_view(), name="negotiated_end"),
    path("requests/", requests.RequestsView.as_view(), name="requests"),
    path("requests/<int:pk>/", requests.RequestView.as_view(), name="request"),
    path("requests/<int:pk>/respond/", requests.RespondView.as_view(), name="request_respond"),
    path("requests/<int:pk>/execute/", requests.ExecuteView.as_view(), name="request_execute"),
    path("trades/", views.TradesView.as_view(), name="trades"),
    path("trades/<int:pk>/", contracts.TradeView.as_view(), name="trade"),
    *page_and_route("trades/<int:pk>/cancel/", contracts.CancelView, "trade_cancel"),
    *page_and_route("trades/<int:pk>/correct/", contracts.CorrectView, "trade_correct"),
    path("trading/<slug:isin>/offer/", offers.OfferOrderView.as_view(), name="offer_order"),
    *page_and_route("orders/<int:pk>/cancellation-request/", offers.AskToCancelView, "acceptance_cancel"),
    path("prices/", views.PricesView.as_view(), name="prices"),
]
