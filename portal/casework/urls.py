from django.urls import path

from portal.casework import views

urlpatterns = [
    path("<slug:reference>/steps/<slug:step>/", views.PlainStepView.as_view(), name="case_step"),
    path("", views.CasesView.as_view(), name="cases"),
    path("<slug:reference>/", views.CaseView.as_view(), name="case"),
    path("<slug:reference>/owner/", views.AssignView.as_view(), name="case_assign"),
    path("<slug:reference>/documents/<int:pk>/", views.DocumentView.as_view(), name="case_document"),
]
