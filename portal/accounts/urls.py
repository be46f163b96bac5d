from django.urls import path

from portal.accounts import people_views, token_views

urlpatterns = [
    path("people/", people_views.PeopleView.as_view(), name="people"),
    path("people/invite/", people_views.InviteView.as_view(), name="invite"),
    path("people/<int:pk>/roles/", people_views.RolesView.as_view(), name="person_roles"),
    path("people/<int:pk>/remove/", people_views.RemoveView.as_view(), name="person_remove"),
    path("invitations/<int:pk>/", people_views.AcceptInvitationView.as_view(), name="invitation_accept"),
    path("invitations/<int:pk>/withdraw/", people_views.WithdrawInvitationView.as_view(), name="invitation_withdraw"),
    path("tokens/", token_views.TokensView.as_view(), name="tokens"),
    path("tokens/new/", token_views.CreateTokenView.as_view(), name="token_create"),
    path("tokens/<int:pk>/revoke/", token_views.RevokeTokenView.as_view(), name="token_revoke"),
]
