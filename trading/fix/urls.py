from django.urls import path

from portal.api.pages import page_and_route
from trading.fix import api, lists, views

urlpatterns = [
    path("fix-sessions/", lists.SessionsView.as_view(), name="fix_sessions"),
    path("fix-sessions/<int:pk>/", lists.SessionView.as_view(), name="fix_session"),
    path("fix-sessions/<int:pk>/messages/", lists.MessagesView.as_view(), name="fix_messages"),
    *page_and_route("fix-sessions/new/", views.CreateView, "fix_session_new"),
    *page_and_route("fix-sessions/<int:pk>/options/", views.OptionsView, "fix_session_options"),
    *page_and_route("fix-sessions/<int:pk>/password/", views.PasswordView, "fix_session_password"),
    *page_and_route("fix-sessions/<int:pk>/disable/", views.DisableView, "fix_session_disable"),
    *page_and_route("fix-sessions/<int:pk>/enable/", views.EnableView, "fix_session_enable"),
    *page_and_route("fix-sessions/<int:pk>/reset/", views.ResetView, "fix_session_reset"),
    *page_and_route("fix-sessions/<int:pk>/limit/", views.RateLimitView, "fix_session_limit"),
    path("api/v1/fix-sessions/", api.SessionsApi.as_view(), name="api_fix_sessions"),
    path("api/v1/fix-sessions/<int:pk>/", api.SessionApi.as_view(), name="api_fix_session"),
    path("api/v1/fix-sessions/<int:pk>/messages/", api.MessagesApi.as_view(), name="api_fix_messages"),
]
