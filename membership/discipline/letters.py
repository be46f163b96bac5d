"""A letter on a case's file."""

from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from membership.discipline.matter import Matter
from portal import clock
from portal.accounts.models import User
from portal.casework.documents import store_document
from portal.files.letters import Block, as_letter
from portal.files.uploads import Upload
from portal.language.phrases import Wording, joined
from portal.web.facts import in_words


def file_letter(matter: Matter, name: str, title: Wording, blocks: Callable[[], Sequence[Block]], actor: User) -> None:
    head = joined(" · ", [matter.party, matter.rules.name, matter.case.reference, clock.today()])
    letter = as_letter(f"{matter.case}-{name}", title, lambda: [head, *blocks()])
    store_document(matter.case, letter, label=title, actor=actor)


def file_upload(matter: Matter, upload: Upload | None, label: Wording, actor: User) -> None:
    if upload:
        store_document(matter.case, upload, label=label, actor=actor)


def in_euro(amount: object) -> str:
    return _("%(amount)s euro") % {"amount": in_words(amount)}
