from django.urls import include, path

from trading.feed import api as feed_api
from trading.orders import api, screen, views

api_urls = [
    path("instruments/", feed_api.InstrumentsApi.as_view(), name="api_instruments"),
    path("instruments/<slug:isin>/", feed_api.InstrumentApi.as_view(), name="api_instrument"),
    path("instruments/<slug:isin>/book/", feed_api.BookApi.as_view(), name="api_book"),
    path("orders/", api.OrdersApi.as_view(), name="api_orders"),
    path("orders/<int:pk>/", api.OrderApi.as_view(), name="api_order"),
    path("trades/", api.TradesApi.as_view(), name="api_trades"),
]
urlpatterns = [
    path("api/v1/", include(api_urls)),
    path("trading/", screen.FirstScreenView.as_view(), name="first_screen"),
    path("trading/blotter/", screen.BlotterView.as_view(), name="blotter"),
    path("trading/blotter/<int:pk>/cancel/", screen.QuickCancelView.as_view(), name="blotter_cancel"),
    path("trading/<slug:isin>/", screen.ScreenView.as_view(), name="screen"),
    path("trading/<slug:isin>/ticket/", screen.TicketView.as_view(), name="ticket"),
    path("orders/", views.OrdersView.as_view(), name="orders"),
    path("orders/<int:pk>/", views.OrderView.as_view(), name="order"),
    path("orders/<int:pk>/change/", views.ChangeView.as_view(), name="order_change"),
    path("orders/<int:pk>/cancel/", views.CancelView.as_view(), name="order_cancel"),
    path("trades/", views.TradesView.as_view(), name="trades"),
    path("prices/", views.PricesView.as_view(), name="prices"),
]
