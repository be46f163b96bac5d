from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from instruments.lists.cells import LARGEST_QUANTITY
from portal.files.forms import SpellingForm
from portal.files.uploads import TABLES, UploadField
from portal.web.forms import DateField, QuantityField
from trading.regulatory.fields import InstrumentField, ShortCodeField
from trading.regulatory.positions.importer import Holding

SPARE_ROWS = 4
# A browser may send only a thousand fields. A longer report goes by file.
MOST_ROWS = 200
HEADINGS = {
    "instrument": _("Instrument"),
    "client_code": _("Client"),
    "qty": _("Position"),
    "reduces_risk": _("Reduces risk"),
}


class PositionsForm(forms.Form):
    """It starts with the rows that it is given, and a few empty ones."""

    template_name = "regulatory/positions_form.html"
    headings = HEADINGS.values()

    day = DateField(label=_("At the end of"))
    holds_nothing = forms.BooleanField(label=_("Neither we nor our clients hold any position."), required=False)

    def __init__(self, *args: Any, rows: list[dict[str, Any]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sent = sum(name.startswith("instrument_") for name in self.data)
        self.numbers = range(1, min(sent if self.is_bound else len(rows) + SPARE_ROWS, MOST_ROWS + SPARE_ROWS) + 1)
        for number in self.numbers:
            fields = {
                "instrument": InstrumentField(required=False, help_text=""),
                "client_code": ShortCodeField(),
                "qty": QuantityField(required=False, min_value=-LARGEST_QUANTITY, max_value=LARGEST_QUANTITY),
                "reduces_risk": forms.BooleanField(required=False),
            }
            # A phone's numeric keys have no minus.
            fields["qty"].widget.attrs["inputmode"] = "text"
            for name, field in fields.items():
                field.label = format_lazy(_("Row {number}, {heading}"), number=number, heading=HEADINGS[name])
                field.widget.attrs["aria-label"] = field.label
                field.initial = rows[number - 1].get(name) if number <= len(rows) else None
                self.fields[f"{name}_{number}"] = field

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}_{number}"] for name in HEADINGS] for number in self.numbers]

    def _holding(self, day: date, number: int) -> Holding | None:
        instrument, client, qty, is_hedge = (self.cleaned_data[f"{name}_{number}"] for name in HEADINGS)
        if instrument is None and (client, qty) != (None, None):
            self.add_error(f"instrument_{number}", _("Say which instrument."))
        elif instrument and qty is None and not self.cleaned_data["holds_nothing"]:
            self.add_error(f"qty_{number}", _("Give the position, or 0 if it is closed."))
        return Holding(day, instrument.isin, qty, client, is_hedge) if instrument and qty is not None else None

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            holdings = {number: found for number in self.numbers if (found := self._holding(data["day"], number))}
            if data["holds_nothing"] and any(each.qty for each in holdings.values()):
                raise ValidationError({"holds_nothing": _("Clear the positions above, or this box.")})
            if not (holdings or data["holds_nothing"] or self.errors):
                raise ValidationError(_("Give a position, or tick the box to say that you hold none."))
            data["holdings"] = holdings
        return data


class UploadForm(SpellingForm):
    file = UploadField(label=_("Your positions"), kinds=TABLES)
    field_order = ["file"]
