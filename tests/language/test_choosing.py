from django.core import mail
from django.test import Client

from portal.accounts.models import User
from portal.accounts.roles import Role
from tests.factories import api_client, make_user, signed_in
from tests.language.people import in_italian
from tests.support import PASSWORD


def choose(client, language, page="/rulebook/"):
    return client.post("/language/", {"language": language, "next": page})


def test_a_visitor_switches_and_stays_on_the_page(venue):
    client = Client(headers={"Accept-Language": "it"})
    assert '<html lang="en-gb">' in client.get("/").text
    assert choose(client, "it").url == "/rulebook/"
    page = client.get("/rulebook/?market=AIM")
    assert page["Content-Language"] == "it"
    assert all(each in page.text for each in ('<html lang="it">', "Asta di apertura", "<td>0,0001</td>", ">English<"))
    assert "Un mese per decidere" in client.get("/coverage/?q=proroga").text
    assert "Non trovato" in client.get("/nowhere/").text


def test_the_switch_takes_only_a_known_language_and_a_page_of_the_venue(venue, client):
    assert choose(client, "xx").status_code == 400
    assert [choose(client, "it", page).url for page in ("//example.com/", "https://example.com/", "x")] == ["/"] * 3


def test_a_users_choice_follows_them_to_other_browsers_fragments_and_rest(venue):
    user = make_user(Role.SUPERVISION_STAFF)
    choose(signed_in(user), "it")
    assert "Qui la sede annuncia" in signed_in(user).get("/notices/", headers={"HX-Target": "results"}).text
    refusal = api_client(user).get("/api/v1/cases/NONE/").json()["reason"]
    assert refusal == "A questo indirizzo non c'è nulla che tu possa vedere."
    assert Client().get("/api/v1/notices/2026/9/").json()["reason"].startswith("There is nothing")


def test_a_visitors_choice_becomes_their_accounts(venue, client):
    choose(client, "it")
    form = {"email": "new@example.com", "name": "Nuova", "password1": PASSWORD, "password2": PASSWORD}
    client.post("/accounts/signup/", form)
    assert User.objects.get(email="new@example.com").language == "it"


def test_a_password_reset_is_in_the_language_of_the_account_whoever_asks(venue):
    english, italian, visitor = make_user(Role.APPROVER), in_italian(make_user(Role.APPROVER)), Client()
    Client().post("/accounts/password/reset/", {"email": italian.email})
    choose(visitor, "it")
    visitor.post("/accounts/password/reset/", {"email": english.email})
    bodies = {each.to[0]: each.body for each in mail.outbox}
    assert "Grazie" in bodies[italian.email]
    assert "Thank you" in bodies[english.email]
