"""A letter on a case's file."""

from django.utils.translation import gettext as _

from membership.discipline.matter import Matter
from portal import clock
from portal.accounts.models import User
from portal.casework.documents import store_document
from portal.files.letters import Block, as_pdf
from portal.files.uploads import Upload
from portal.web.facts import in_words


def file_letter(matter: Matter, name: str, title: str, blocks: list[Block], actor: User) -> None:
    head = [str(matter.party), matter.rules.name, matter.case.reference, in_words(clock.today())]
    letter = as_pdf(f"{matter.case}-{name}", title, [" · ".join(head), *blocks])
    store_document(matter.case, letter, label=title[:100], actor=actor)


def file_upload(matter: Matter, upload: Upload | None, label: str, actor: User) -> None:
    if upload:
        store_document(matter.case, upload, label=label, actor=actor)


def in_euro(amount: object) -> str:
    return _("%(amount)s euro") % {"amount": in_words(amount)}
