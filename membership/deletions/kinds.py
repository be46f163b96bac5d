from copy import copy
from uuid import uuid4

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.deletions.models import CancelListEntry
from membership.deletions.queries import listable_codes, may_read_list
from membership.fields import PhoneField
from membership.firms.models import Firm
from membership.records.forms import RecordForm
from membership.records.kinds import Kind
from portal.accounts.models import User
from portal.rulebook.markets import get_market
from portal.web.forms import set_choices

EVERY_CODE = "every"


def code_choices(firm: Firm) -> list[tuple[str, str]]:
    return [(code, f"{code} · {get_market(market).name}") for code, market in listable_codes(firm).items()]


class CancelListForm(RecordForm[CancelListEntry]):
    access_code = forms.ChoiceField(label=_("Access code"))
    email = forms.EmailField(label=_("Email address"), max_length=254, help_text=_("The one that they sign in with."))
    phone = PhoneField(label=_("Phone"), help_text=_("Staff check a caller against this number."))

    class Meta:
        model = CancelListEntry
        fields = ["access_code", "name", "email", "phone"]

    def offer(self) -> None:
        set_choices(self, "access_code", [(EVERY_CODE, _("Each code that the firm has now")), *code_choices(self.firm)])

    def records(self) -> list[CancelListEntry]:
        entry = self.record()
        codes = list(listable_codes(self.firm)) if entry.access_code == EVERY_CODE else []
        entries = [copy(entry) for _code in codes]
        for each, code in zip(entries, codes, strict=True):
            each.access_code, each.line = code, uuid4()
        return entries or [entry]


class CancelLists(Kind[CancelListEntry]):
    slug, model, form_class = "cancel-list", CancelListEntry, CancelListForm
    sections, is_filed = ("sponsored_access",), False
    title = _("Cancel lists")
    add_label = _("Put a person on a list")
    introduction = _(
        "Only the people on an access code's list can ask the venue to delete its orders. "
        "Within the firm, each market's rules say who may see their names."
    )
    columns, details, fixed = ("access_code", "market", "name", "phone"), ("email",), ("access_code", "market")
    reaches_engine = False

    def applies(self, firm: Firm) -> bool:
        return bool(listable_codes(firm))

    def rivals(self, record: CancelListEntry) -> Q:
        return Q(access_code=record.access_code, email=record.email)

    def prepare(self, record: CancelListEntry, actor: User) -> None:
        record.email, record.market = record.email.lower(), listable_codes(record.firm).get(record.access_code, "")
        if not record.market:
            raise ValidationError({"access_code": _("The firm has no such access code.")})

    def withheld(self, record: CancelListEntry, viewer: User) -> tuple[str, ...]:
        is_allowed = may_read_list(viewer, record.firm_id, record.access_code, record.market)
        return () if is_allowed else ("name", "phone", "email", "end_reason")

    def buttons(self, firm: Firm, viewer: User) -> list[tuple[StrOrPromise, str]]:
        return (
            [(_("Take a person off"), reverse("cancel_list_remove", args=[firm.pk]))]
            if viewer.has_role(*self.writers)
            else []
        )
