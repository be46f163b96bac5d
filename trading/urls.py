from django.conf import settings
from django.urls import include, path

from portal.api.pages import page_and_route
from trading.contracts import views as contracts
from trading.control import board, complaints, order_queries, reference_way, stress, suspended_trades
from trading.control import views as control
from trading.demo.views import NextPhaseView
from trading.feed import api as feed_api
from trading.feed import views as feed
from trading.liquidity import api as liquidity_api
from trading.liquidity import desk_views as desk
from trading.liquidity import views as liquidity
from trading.negotiated import api as negotiated_api
from trading.negotiated import views as negotiated
from trading.offers import views as offers
from trading.orders import api, views
from trading.partitions import views as partitions
from trading.presence import api as presence_api
from trading.presence import monitor, reports, waivers
from trading.replay import book_views, rehearsal_views
from trading.requests import api as requests_api
from trading.requests import views as requests
from trading.screen import blotter, ticket, watchlist
from trading.screen import views as screen

api_urls = [
    path("instruments/", feed_api.InstrumentsApi.as_view(), name="api_instruments"),
    path("instruments/<slug:isin>/", feed_api.InstrumentApi.as_view(), name="api_instrument"),
    path("instruments/<slug:isin>/book/", feed_api.BookApi.as_view(), name="api_book"),
    path("instruments/<slug:isin>/orders/", book_views.WholeBookApi.as_view(), name="api_whole_book"),
    path("instruments/<slug:isin>/trades/", feed_api.TapeApi.as_view(), name="api_tape"),
    path("instruments/<slug:isin>/chart/", feed_api.ChartApi.as_view(), name="api_chart"),
    path("quotes/mass/", liquidity_api.MassQuoteApi.as_view(), name="api_mass_quote"),
    path("presence/days/", presence_api.DaysApi.as_view(), name="api_presence_days"),
    path("presence/months/", presence_api.MonthsApi.as_view(), name="api_presence_months"),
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
    path("trading/blotter/", blotter.BlotterView.as_view(), name="blotter"),
    path("trading/blotter/customers/<int:customer>/", blotter.CustomerBlotterView.as_view(), name="customer_blotter"),
    path("trading/blotter/<int:pk>/cancel/", blotter.QuickCancelView.as_view(), name="blotter_cancel"),
    path("trading/<slug:isin>/", screen.ScreenView.as_view(), name="screen"),
    path("trading/<slug:isin>/ticket/", ticket.TicketView.as_view(), name="ticket"),
    path("trading/<slug:isin>/pin/", watchlist.PinView.as_view(), name="pin"),
    path("trading/<slug:isin>/deals/", blotter.DealsView.as_view(), name="deals"),
    path("trading/<slug:isin>/book/", book_views.WholeBookView.as_view(), name="whole_book"),
    path("trading/<slug:isin>/trades/", feed.TapeView.as_view(), name="tape"),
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
    path("markets/", feed.MarketsView.as_view(), name="markets"),
    path("announcements/", control.AnnouncementsView.as_view(), name="announcements"),
    path("monitor/", monitor.MonitorView.as_view(), name="monitor"),
    path("monitor/quote/", desk.QuoteAllView.as_view(), name="quotes_enter"),
    path("monitor/move/", desk.MoveAllView.as_view(), name="quotes_move"),
    path("monitor/pull/", desk.PullAllView.as_view(), name="quotes_pull"),
    path("monitor/<slug:isin>/move/", desk.StepView.as_view(), name="quote_step"),
    path("monitor/<slug:isin>/pull/", desk.PullView.as_view(), name="quote_pull"),
    *page_and_route("waivers/new/", waivers.WaiverView, "waiver_new"),
    path("presence/", reports.DailyView.as_view(), name="presence_days"),
    path("presence/months/", reports.MonthlyView.as_view(), name="presence_months"),
    path("presence/strategies/", reports.StrategiesView.as_view(), name="strategies"),
    path("control/", board.BoardView.as_view(), name="control"),
    *control.measure_urls(),
    path("api/v1/control/stress/", stress.StrainsApi.as_view(), name="api_strains"),
    *page_and_route("control/reference-price/<slug:market>/", reference_way.WayView, "reference_way"),
    *page_and_route("complaints/new/", complaints.ComplaintView, "complaint_new"),
    *page_and_route("orders/<int:pk>/query/", order_queries.AskOwnerView, "order_query"),
    *page_and_route("trading/<slug:isin>/suspended-trade/", suspended_trades.AskToTradeView, "suspended_trade_new"),
    path("partitions/", partitions.PartitionsView.as_view(), name="partitions"),
    path("api/v1/partitions/moves/", partitions.MovesApi.as_view(), name="api_moves"),
    *page_and_route("partitions/moves/new/", partitions.MoveView, "move_new"),
    *page_and_route("partitions/moves/<int:pk>/withdraw/", partitions.WithdrawMoveView, "move_withdraw"),
    path("control/past-book/", book_views.PastBookView.as_view(), name="past_book"),
    path("control/rehearsals/", rehearsal_views.RehearsalsView.as_view(), name="rehearsals"),
    path("control/rehearsals/new/", rehearsal_views.ChooseView.as_view(), name="rehearsal_new"),
    path("control/rehearsals/new/values/", rehearsal_views.ValuesView.as_view(), name="rehearsal_values"),
    path("control/rehearsals/<int:pk>/", rehearsal_views.RehearsalView.as_view(), name="rehearsal"),
]
if settings.DEMO:
    urlpatterns.append(path("demo/next-phase/", NextPhaseView.as_view(), name="demo_next_phase"))
