from collections.abc import Iterable

from portal import clock
from portal.accounts.models import User
from portal.jobs import run_after_commit
from portal.language.phrases import ENGLISH, Wording, for_reader, in_all
from portal.notifications.models import Notification, QueuedMail


def notify(users: Iterable[User], text: Wording, url: str) -> None:
    """Tell people in the portal and by email, in their language. Nothing goes out unless the transaction commits."""
    users = set(users)
    Notification.objects.bulk_create(Notification(user=user, text=text, url=url) for user in users)
    QueuedMail.objects.bulk_create(
        QueuedMail(to=user.email, text=for_reader(text, user.language), url=url) for user in users
    )
    run_after_commit("send_mail")


def send_mail_to(address: str, *, subject: Wording, text: Wording, url: str = "") -> None:
    """For someone who may have no account, and then gets it in every language."""
    if language := User.objects.language_at(address):
        words = {"subject": for_reader(subject, language), "text": for_reader(text, language)}
    else:
        words = {"subject": for_reader(subject, ENGLISH), "text": in_all(text, "\n\n")}
    QueuedMail.objects.create(to=address, url=url, **words)
    run_after_commit("send_mail")


def mark_read(*, actor: User, url: str | None = None) -> None:
    """All of a person's notifications, or those that lead to one page."""
    unread = actor.notifications.filter(read_at=None)
    (unread if url is None else unread.filter(url=url)).update(read_at=clock.now())
