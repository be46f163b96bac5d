import hashlib

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.accounts.roles import Role
from portal.casework.actions import assign_owner, post_message
from portal.casework.documents import verify_documents
from portal.casework.tasks import send_reminders
from portal.files.uploads import check_upload
from portal.notifications.models import QueuedMail
from portal.notifications.outbox_backend import latest_mail
from portal.notifications.tasks import send_queued_mail
from tests.concurrency import at_once
from tests.factories import applicant_of, make_application, make_user, signed_in
from tests.support import PDF, free_port


def test_references_run_without_gaps(venue):
    assert [make_application().case.reference for _ in range(2)] == ["MEM-2026-0001", "MEM-2026-0002"]


def test_the_firm_never_sees_a_staff_note_or_its_file(venue):
    application = make_application("review")
    case, applicant, staff = application.case, applicant_of(application), make_user(Role.MEMBERSHIP_STAFF)
    told = applicant.notifications.count()
    post_message(
        case, body="Doubtful accounts", upload=check_upload("doubts.pdf", PDF), is_staff_only=True, actor=staff
    )
    url = case.documents.get(is_staff_only=True).get_absolute_url()
    assert "Doubtful accounts" in signed_in(staff).get(case.get_absolute_url()).text
    assert "doubt" not in signed_in(applicant).get(case.get_absolute_url()).text.lower()
    assert (signed_in(staff).get(url).status_code, signed_in(applicant).get(url).status_code) == (200, 404)
    assert applicant.notifications.count() == told
    with pytest.raises(PermissionDenied):
        post_message(case, body="Mine", is_staff_only=True, actor=applicant)


def test_a_form_sent_twice_at_once_has_one_effect(committed_venue):
    application = make_application()
    url, form = application.case.get_absolute_url(), {"body": "Any news?", "submission": "one"}
    clients = [signed_in(applicant_of(application)) for _ in range(3)]
    answers = at_once(*[lambda client=client: client.post(url, form) for client in clients])
    assert [answer.url for answer in answers] == [url] * 3
    assert application.case.timeline.filter(body="Any news?").count() == 1
    clients[0].post(url, form | {"body": "Changed after going back"})
    assert application.case.timeline.filter(summary="Message").count() == 2


def test_a_document_is_hashed_and_served_as_a_download_of_its_true_type(venue):
    application = make_application()
    client = signed_in(applicant_of(application))
    client.post(application.case.get_absolute_url(), {"upload": SimpleUploadedFile("page.html", PDF, "text/html")})
    document = application.case.documents.last()
    response = client.get(document.get_absolute_url())
    assert (response.getvalue(), document.sha256) == (PDF, hashlib.sha256(PDF).hexdigest())
    assert response["Content-Type"] == "application/pdf"
    assert response["Content-Disposition"] == 'attachment; filename="page.html.pdf"'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<script>alert(1)</script>", "none of these types"),
        (b"", "empty"),
        (PDF + bytes(20 * 2**20), "larger than 20 MB"),
    ],
    ids=["wrong type", "empty", "too large"],
)
def test_a_bad_upload_stores_nothing_and_keeps_the_message(venue, content, cause):
    application = make_application("draft")
    form = {"body": "Here it is", "upload": SimpleUploadedFile("scan.pdf", content, "application/pdf")}
    page = signed_in(applicant_of(application)).post(application.case.get_absolute_url(), form).text
    assert cause in page
    assert "Here it is</textarea>" in page
    assert (application.case.documents.count(), application.case.timeline.count()) == (1, 1)


def test_an_altered_file_is_neither_served_nor_verified(venue):
    application = make_application("draft")
    document = application.case.documents.get()
    with default_storage.open(document.path, "wb") as file:
        file.write(b"other")
    assert signed_in(applicant_of(application)).get(document.get_absolute_url()).status_code == 503
    assert len(verify_documents().problems) == 1


def test_reminders_come_a_week_and_a_day_before_and_once_after(venue, venue_time):
    staff = make_application("review").case.owner
    reminded = []
    for day in ("03-25", "03-26", "03-26", "03-30", "04-01", "04-02", "04-03", "04-10"):
        venue_time.set(f"2026-{day}T10:00:00")
        staff.notifications.all().delete()
        send_reminders()
        reminded += [day] * staff.notifications.count()
    assert reminded == ["03-26", "04-01", "04-03"]


def test_the_home_page_shows_a_case_only_to_whom_it_waits_for(venue):
    application = make_application("review")
    owner = make_user(Role.MEMBERSHIP_STAFF)
    assign_owner(application.case, owner=owner, actor=owner)
    (task,) = signed_in(owner).get("/").context["tasks"]
    assert (task.url, str(task.deadline), task.rule) == (application.case.get_absolute_url(), "2026-04-02", "AIM 1013")
    for other in (make_user(Role.APPROVER), applicant_of(application)):
        assert signed_in(other).get("/").context["tasks"] == []


def test_mail_waits_for_a_server_that_is_down_and_is_sent_once(venue, settings, tmp_path):
    applicant = applicant_of(make_application("documentation"))
    QueuedMail.objects.exclude(to=applicant.email).delete()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    send_queued_mail()
    assert QueuedMail.objects.get().attempts == 1
    settings.EMAIL_BACKEND, settings.MAIL_OUTBOX = "portal.notifications.outbox_backend.EmailBackend", tmp_path
    send_queued_mail()
    send_queued_mail()
    (message,) = latest_mail(10)
    assert message["To"] == applicant.email
    assert "Request acknowledged" in message.get_content()
