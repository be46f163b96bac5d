from django import forms
from django.utils.translation import gettext_lazy as _

from portal.files.dates import DAY_FIRST, MONTH_FIRST


class SpellingForm(forms.Form):
    """For a file whose own numbers and dates do not show how it writes them."""

    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("As the file's numbers show")), (",", _("Comma: 1.234,5")), (".", _("Point: 1,234.5"))],
    )
    date_order = forms.ChoiceField(
        label=_("Order in dates"),
        required=False,
        choices=[
            ("", _("As the file's dates show")),
            (DAY_FIRST, _("Day first: 31/12/2030")),
            (MONTH_FIRST, _("Month first: 12/31/2030")),
        ],
    )
