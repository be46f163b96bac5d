from collections.abc import Collection
from typing import Any, Generic

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.firms.models import Firm
from membership.queries import markets_of
from membership.records.models import R
from portal import clock
from portal.rulebook.markets import Market
from portal.web.forms import DateField, TextField, drop_fields, set_choices, settle_conditions


class RecordForm(forms.ModelForm[R], Generic[R]):
    """For a new record, or with `previous` for its next version."""

    since = DateField(label=_("In force from"))
    # Fields that may stay empty when they show, and the words for a record that holds on every market.
    optional: Collection[str] = ()
    every_market: StrOrPromise = ""

    def __init__(
        self, *args: Any, firm: Firm, previous: R | None = None, fixed: Collection[str] = (), **kwargs: Any
    ) -> None:
        initial = self.starting_values(previous) if previous else {}
        since = max(clock.today(), previous.since) if previous else clock.today()
        kwargs["initial"] = initial | {"since": since}
        super().__init__(*args, **kwargs)
        self.firm, self.previous = firm, previous
        if "market" in self.fields:
            offered = [(each.code, each.name) for each in markets_of(firm) if self.is_for(each)]
            set_choices(self, "market", [("", self.every_market), *offered] if self.every_market else offered)
        self.offer()
        if previous:
            drop_fields(self, *fixed)
            for field in self.fields.values():
                self._settle_fixed_question(field, previous, fixed)
            drop_fields(self, *[name for name, field in self.fields.items() if field.disabled])
        self.fields["since"] = self.fields.pop("since")

    def starting_values(self, previous: R) -> dict[str, Any]:
        return forms.model_to_dict(previous)

    def is_for(self, market: Market) -> bool:
        return True

    def offer(self) -> None:
        """Set the choices that depend on the firm."""

    def _settle_fixed_question(self, field: forms.Field, previous: R, fixed: Collection[str]) -> None:
        """A question that can no longer be answered has already decided what hangs on it."""
        attrs = field.widget.attrs
        if attrs.get("data-question") in fixed:
            field.disabled = getattr(previous, attrs.pop("data-question")) not in attrs.pop("data-answers").split()

    def clean(self) -> dict[str, Any]:
        settle_conditions(self, self.optional)
        return self.cleaned_data

    def record(self) -> R:
        record: R = self.save(commit=False)
        record.firm, record.since, record.replaces = self.firm, self.cleaned_data["since"], self.previous
        return record

    def records(self) -> list[R]:
        return [self.record()]


class EndForm(forms.Form):
    until = DateField(label=_("First day on which it no longer holds"), initial=clock.today)
    reason = TextField(label=_("Reason"), required=False)
