from django.urls import path

from settlement.views import ContractsView, StatementsView

urlpatterns = [
    path("settlement/contracts/", ContractsView.as_view(), name="contracts"),
    path("settlement/statements/", StatementsView.as_view(), name="statements"),
]
