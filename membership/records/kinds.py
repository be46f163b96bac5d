"""A kind of record says what it holds, who writes it, and what must be true of it. The mechanism does the rest."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic

from django.db.models import Q
from django_stubs_ext import StrOrPromise

from membership.admission.models import Application
from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS, markets_of
from membership.records.models import R, Record, RecordQuerySet
from portal.accounts.models import Organisation, User
from portal.accounts.roles import FIRM_ROLES, Role
from portal.web.facts import facts_of

if TYPE_CHECKING:
    from membership.records.forms import RecordForm

# The workflow in which staff confirm a record.
BY_STAFF = "member_record"


class Kind(Generic[R]):
    slug: str
    model: type[R]
    form_class: type[RecordForm[R]]
    title: StrOrPromise
    introduction: StrOrPromise
    add_label: StrOrPromise
    # What a list shows, and what else a record's own page and the API do.
    columns: tuple[str, ...]
    details: tuple[str, ...] = ()
    # What a new version keeps from the one that it changes.
    fixed: tuple[str, ...] = ()
    # Staff write a firm's records from what it sends on paper.
    writers: tuple[Role, ...] = (*FIRM_MANAGERS, Role.MEMBERSHIP_STAFF)
    readers: tuple[Role, ...] = (*FIRM_ROLES, *FIRM_VIEWERS)
    # The sections of the documentation in which a firm that is not yet a member gives it, and whether they show it.
    sections: tuple[str, ...] = ()
    is_filed = True
    can_change = True
    can_end = True
    needs_end_reason = False
    reaches_engine = True
    ending_cancels_orders = False

    def of(self, firm: Firm) -> RecordQuerySet[R]:
        return self.model.objects.filter(firm=firm)

    def is_open_in(self, application: Application) -> bool:
        return not set(self.sections).isdisjoint(application.editable_sections)

    def applies(self, firm: Firm) -> bool:
        return bool(markets_of(firm))

    def rivals(self, record: R) -> Q | None:
        """The firm's other records that this one takes the place of."""
        return None

    def prepare(self, record: R, actor: User) -> None:
        """Refuse a record that breaks a rule, and fill in what follows from it."""

    def confirmation(self, record: R) -> tuple[str, list[Organisation]] | None:
        """The kind of case in which it must be confirmed, and that case's parties besides the firm."""
        return None

    def check_confirmation(self, record: R) -> None:
        """Refuse to confirm it yet."""

    def check_change(self, record: R) -> None:
        """Refuse to let a writer change or end it."""

    def began(self, record: R, actor: User) -> None:
        """It is confirmed, from its date."""

    def ended(self, record: R, actor: User) -> None:
        """It was ended with nothing in its place."""

    def withheld(self, record: R, viewer: User) -> tuple[str, ...]:
        """The fields that a reader may not see."""
        return ()

    def buttons(self, firm: Firm, viewer: User) -> list[tuple[StrOrPromise, str]]:
        """Further pages that its own leads to."""
        return []

    def link(self, record: R) -> str:
        """A page with more about it."""
        return ""

    def facts(self, record: R, names: tuple[str, ...] | None = None) -> list[tuple[str, str]]:
        return facts_of(record, *((*self.columns, *self.details) if names is None else names))


KINDS: dict[str, Kind[Any]] = {}


def register(*kinds: type[Kind[Any]]) -> None:
    KINDS.update({kind.slug: kind() for kind in kinds})


def kind_of(record: Record) -> Kind[Any]:
    return next(kind for kind in KINDS.values() if kind.model is type(record))
