"""What one person's action leaves behind is read by each other person in their own language."""

from datetime import date
from decimal import Decimal

from django.utils import translation

from instruments.actions import decide_delisting
from portal.accounts.actions import invite
from portal.accounts.roles import Role
from portal.audit.models import AuditEntry
from portal.language.fields import SEPARATOR
from portal.language.phrases import compose, phrase
from portal.notices.models import Notice
from portal.notifications.actions import notify
from portal.notifications.models import Notification, QueuedMail
from tests.factories import advance, api_client, applicant_of, make_application, make_instrument, make_user, signed_in
from tests.language.people import in_italian
from tests.papers import text_of


def test_a_phrase_writes_dates_and_prices_in_each_language():
    said = compose(
        "{}: {}",
        phrase("It applies from %(day)s. %(reason)s") % {"day": date(2026, 5, 4), "reason": "X"},
        Decimal("1500.5"),
    )
    assert said.said_in("en-gb") == "It applies from 4 May 2026. X: 1,500.50"
    assert said.said_in("it") == "Si applica dal 4 mag 2026. X: 1.500,50"


def test_an_application_decided_in_italian_reads_in_each_readers_language(venue):
    with translation.override("it"):
        application = make_application("submitted")
        applicant, case = applicant_of(application), application.case
        colleague = in_italian(make_user(Role.APPLICANT, firm=application.firm))
        advance(application, "admitted")
    mail = {
        person: " ".join(each.text for each in QueuedMail.objects.filter(to=person.email))
        for person in (applicant, colleague)
    }
    assert "Decision taken: Admitted" in mail[applicant]
    assert "Decisione presa: Ammessa" in mail[colleague]
    for page in (case.get_absolute_url(), "/notifications/"):
        english, italian = (signed_in(person).get(page).text for person in (applicant, colleague))
        assert ("Request acknowledged" in english, "Ricezione della richiesta" in english) == (True, False)
        assert ("Request acknowledged" in italian, "Ricezione della richiesta" in italian) == (False, True)
    letter = text_of(case, "decision")
    assert letter.index("Decision on the Request for Services") < letter.index("Decisione sulla Richiesta di Servizi")


def test_a_notice_is_shown_and_found_in_both_languages_and_audited_in_english(venue, client):
    instrument, staff = make_instrument(), in_italian(make_user(Role.LISTING_STAFF))
    with translation.override("it"):
        decide_delisting(instrument, date(2026, 6, 1), rule="AIM 1", reason="As typed.", actor=staff)
    notice = Notice.objects.get(title__startswith="Delisting of")
    assert "From 1 Jun 2026 it no longer trades" in client.get(notice.get_absolute_url()).text
    assert "Dal 1 giu 2026 non è più negoziato" in signed_in(staff).get(notice.get_absolute_url()).text
    assert "Revoca di" in signed_in(staff).get("/notices/?q=revoca").text
    assert api_client(staff).get(f"/api/v1{notice.get_absolute_url()}").json()["body"].endswith("cancellate. As typed.")
    assert AuditEntry.objects.filter(action="notice.published").first().details["title"].startswith("Delisting of")


def test_typed_text_cannot_show_two_readers_different_things(venue):
    notify([make_user(Role.APPROVER)], compose("{}", f"Pay 1{SEPARATOR}Pay 9"), "/")
    with translation.override("it"):
        assert str(Notification.objects.get()) == "Pay 1 Pay 9"


def test_someone_with_no_account_is_invited_in_both_languages(venue):
    with translation.override("it"):
        invite(email="new@example.com", roles=[Role.APPROVER], actor=make_user(Role.ADMINISTRATOR))
    english, italian = QueuedMail.objects.get().text.split("\n\n")
    assert "invites you to join the venue's staff" in english
    assert "il personale della sede" in italian
