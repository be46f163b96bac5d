import re
import time
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError
from django.test import Client
from django.utils import timezone

from portal.accounts import actions
from portal.accounts.models import ApiToken, Invitation, RoleGrant, User
from portal.accounts.roles import Role
from portal.accounts.tokens import revoke_token
from portal.notifications.actions import notify
from portal.notifications.models import QueuedMail
from portal.notifications.tasks import send_queued_mail
from tests.factories import api_client, applicant_of, make_application, make_user, signed_in
from tests.support import PASSWORD, free_port

pytestmark = pytest.mark.usefixtures("venue")
SIGN_UP = {"name": "Ada", "email": "ada@test.example", "password1": PASSWORD, "password2": PASSWORD}


def link_in(message):
    return re.search(r"http://testserver(/\S+)", message.body)[1]


def sign_in(client, email, password=PASSWORD):
    return client.post("/accounts/login/", {"login": email, "password": password})


def is_signed_in(client):
    return "_auth_user_id" in client.session


def test_signing_in_takes_a_verified_address(client, mailoutbox):
    client.post("/accounts/signup/", SIGN_UP)
    sign_in(client, SIGN_UP["email"])
    assert not is_signed_in(client)
    client.post(link_in(mailoutbox[0]))
    sign_in(client, SIGN_UP["email"])
    assert is_signed_in(client)
    assert User.objects.get().name == "Ada"


def test_signing_up_again_does_not_take_over_or_reveal_an_account(client):
    user = make_user()
    assert client.post("/accounts/signup/", SIGN_UP | {"email": user.email.upper()}).status_code == 302
    assert list(User.objects.all()) == [user]


@pytest.mark.parametrize(
    ("page", "form", "link"),
    [("signup", SIGN_UP, "/confirm-email/"), ("password/reset", {"email": "old@test.example"}, "/reset/key/")],
)
def test_a_link_waits_unseen_for_a_mail_server_that_is_down(client, settings, mailoutbox, page, form, link):
    actions.create_verified_user("old@test.example", "Old", "")
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    response = client.post(f"/accounts/{page}/", form, follow=True)
    assert (response.status_code, "could not" in response.text) == (200, False)
    record = f"/admin/notifications/queuedmail/{QueuedMail.objects.get().pk}/change/"
    shown = signed_in(make_user(Role.ADMINISTRATOR)).get(record).text
    assert (form["email"] in shown, link in shown) == (True, False)
    settings.EMAIL_BACKEND = working
    send_queued_mail()
    (message,) = mailoutbox
    assert (message.to, message.subject.count("[Mezzanotte]")) == ([form["email"]], 1)
    assert link in link_in(message)


def test_wrong_passwords_lock_the_account_for_a_while(client):
    user = make_user()
    for _ in range(5):
        sign_in(client, user.email, "a wrong guess")
    assert "Too many failed login attempts" in sign_in(client, user.email).text
    assert not is_signed_in(client)


def test_a_forgotten_password_is_reset_by_mail(client, mailoutbox):
    user, new = make_user(), "another long password"
    client.post("/accounts/password/reset/", {"email": user.email})
    client.post(client.get(link_in(mailoutbox[0])).url, {"password1": new, "password2": new})
    sign_in(client, user.email)
    assert not is_signed_in(client)
    sign_in(client, user.email, new)
    assert is_signed_in(client)


def test_staff_reach_nothing_until_they_set_up_one_time_codes(client):
    staff = make_user(Role.SUPERVISION_STAFF, with_codes=False)
    sign_in(client, staff.email)
    assert {client.get(url).url for url in ("/", "/orders/", "/admin/")} == {"/accounts/2fa/totp/activate/"}
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    secret = client.get("/accounts/2fa/totp/activate/").context["form"].secret
    code = format_hotp_value(hotp_value(secret, int(time.time()) // 30))
    client.post("/accounts/2fa/totp/activate/", {"code": code})
    assert client.get("/orders/").status_code == 200
    later = Client()
    assert sign_in(later, staff.email).url == "/accounts/2fa/authenticate/"
    assert not is_signed_in(later)
    assert "<h1>One-time code</h1>" in later.get("/accounts/2fa/authenticate/").text
    overview = client.get("/accounts/2fa/").text
    assert ("<h1>One-time codes</h1>" in overview, "You have 10 unused codes" in overview) == (True, True)
    later.post("/accounts/logout/")
    assert later.get("/accounts/2fa/authenticate/").url == "/accounts/login/"


def test_the_admins_own_sign_in_takes_no_password(client):
    staff = make_user(Role.ADMINISTRATOR)
    assert "/accounts/login/" in client.post("/admin/login/", {"username": staff.email, "password": PASSWORD}).url
    assert not is_signed_in(client)


def test_a_token_is_shown_once_and_stored_only_as_a_hash():
    trader = make_user(Role.TRADER, firm=make_application().firm)
    client, form = signed_in(trader), {"name": "robot", "days": 30, "submission": "once"}
    secret = client.post("/tokens/new/", form).context["secret"]
    assert client.post("/tokens/new/", form).url == "/tokens/"
    assert secret not in str(ApiToken.objects.values().get()) + str(dict(client.session)) + client.get("/tokens/").text
    assert Client().get("/api/v1/orders/", headers={"Authorization": f"Bearer {secret}"}).status_code == 200


@pytest.mark.parametrize(
    "spoil",
    [
        lambda token: revoke_token(token, actor=token.user),
        lambda token: ApiToken.objects.update(expires_at=timezone.now() - timedelta(seconds=1)),
        lambda token: User.objects.update(is_active=False),
    ],
)
def test_a_spoilt_token_is_refused(spoil):
    client = api_client(make_user(Role.TRADER, firm=make_application().firm))
    spoil(ApiToken.objects.get())
    assert client.get("/api/v1/orders/").status_code == 401


def test_an_invited_colleague_joins_and_can_be_removed():
    manager, colleague = applicant_of(make_application()), make_user()
    invitation = actions.invite(email=colleague.email.upper(), roles=["trader"], actor=manager)
    with pytest.raises(ValidationError, match="expired or was withdrawn"):
        actions.accept_invitation(invitation, actor=make_user())
    actions.accept_invitation(invitation, actor=colleague)
    client = api_client(colleague)
    assert (colleague.organisation_id, client.get("/api/v1/orders/").status_code) == (manager.organisation_id, 200)
    actions.set_roles(colleague, [], actor=manager)
    assert client.get("/api/v1/orders/").status_code == 403


def test_an_invitation_has_a_subject_and_other_mail_is_cut_between_words(mailoutbox):
    administrator = make_user(Role.ADMINISTRATOR)
    invitation = actions.invite(email="lia@test.example", roles=["approver"], actor=administrator)
    notify([administrator], "Suspended\n" * 20, "/")
    send_queued_mail()
    assert [message.subject for message in mailoutbox] == [
        f"[Mezzanotte] Your invitation to join {invitation.host}",
        f"[Mezzanotte] {' '.join(['Suspended'] * 10)}…",
    ]


def test_an_invitation_expires():
    colleague = make_user()
    invitation = actions.invite(email=colleague.email, roles=["approver"], actor=make_user(Role.ADMINISTRATOR))
    Invitation.objects.update(expires_at=timezone.now())
    with pytest.raises(ValidationError):
        actions.accept_invitation(invitation, actor=colleague)


def test_a_firm_cannot_grant_staff_roles_and_nobody_is_both():
    manager = applicant_of(make_application())
    with pytest.raises(PermissionDenied):
        actions.set_roles(manager, ["applicant", "approver"], actor=manager)
    invitation = actions.invite(email=manager.email, roles=["approver"], actor=make_user(Role.ADMINISTRATOR))
    with pytest.raises(ValidationError, match="already belongs"):
        actions.accept_invitation(invitation, actor=manager)
    with pytest.raises(IntegrityError):
        RoleGrant.objects.create(user=manager, role="approver", organisation=manager.organisation)


def test_the_last_manager_cannot_step_down():
    administrator = make_user(Role.ADMINISTRATOR)
    with pytest.raises(ValidationError, match="Somebody must remain"):
        actions.set_roles(administrator, ["approver"], actor=administrator)
    assert User.objects.get().roles == {"administrator"}
