from django.urls import path

from portal.demo.views import MailView, SignInView

urlpatterns = [
    path("sign-in/<slug:key>/", SignInView.as_view(), name="demo_sign_in"),
    path("mail/", MailView.as_view(), name="demo_mail"),
]
