"""A venue started without `--demo`."""

import time
from datetime import datetime

import httpx
import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from playwright.sync_api import expect

from portal.rulebook.calendars import ROME
from tests.real_venue import RealVenue, every_row
from tests.support import PASSWORD

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    venue = RealVenue(tmp_path_factory.mktemp("real"))
    assert venue.command("create-admin", "root@test.example", input=f"{PASSWORD}\n").returncode == 0
    with venue:
        yield venue


def test_it_is_empty_on_real_time_and_has_no_demo_routes(empty, visit):
    assert every_row(empty.api(), "/instruments/") == []
    assert not empty.data.demo_file.exists()
    assert "needs an administrator" not in empty.output()
    response = httpx.get(f"{empty.url}/demo/mail/", trust_env=False)
    assert (response.status_code, "DEBUG" in response.text) == (404, False)
    before, clock = datetime.now(ROME), visit(empty).page.inner_text(".clock")
    assert any(f"{moment.day} {moment:%b %Y}" in clock for moment in (before, datetime.now(ROME)))
    assert "real time" in empty.command("move-clock", "10:00").stderr


def test_a_weak_password_or_a_taken_address_makes_no_administrator(empty):
    assert "too short" in empty.command("create-admin", "new@test.example", input="short\n").stderr
    assert "already has an account" in empty.command("create-admin", "root@test.example", input=f"{PASSWORD}\n").stderr


def test_its_administrator_sets_up_codes_and_invites_staff(empty, visit):
    administrator = visit(empty, color_scheme="dark")
    administrator.click("Sign in")
    expect(administrator.page.locator(".roles")).to_have_count(0)
    administrator.send({"Email": "root@test.example", "Password": PASSWORD}, "Sign In")
    administrator.sees("Staff sign in with one-time codes")
    administrator.send({"Password": PASSWORD}, "Confirm")
    expect(administrator.page.locator("main img")).to_have_css("background-color", "rgb(255, 255, 255)")
    secret = administrator.page.input_value("#authenticator_secret")
    administrator.send(
        {"Authenticator code": format_hotp_value(hotp_value(secret, int(time.time()) // 30))}, "Activate"
    )
    administrator.menu("Home")
    administrator.click("Invite the venue's staff")
    administrator.click("Invite a colleague")
    administrator.send({"Email address": "lia@test.example", "Listing staff": True}, "Send the invitation")
    colleague = visit(empty)
    colleague.sign_up("Lia Prova", "lia@test.example")
    colleague.click("Accept your invitation")
    colleague.click("Accept")
    colleague.sees("Staff sign in with one-time codes")


def test_the_demo_never_fills_a_real_venue(empty):
    empty.stop()
    assert "holds a real venue" in empty.command("up", "--demo", "--port", str(empty.port)).stderr
