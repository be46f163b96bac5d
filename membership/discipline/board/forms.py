from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from membership.discipline.board.actions import Appointee
from portal.web.forms import DateField, statement

PLACES = {"chair": _("Chair"), "second": _("Second member"), "third": _("Third member")}


def _fields_of(place: str, title: Any) -> dict[str, forms.Field]:
    def label(words: Any) -> Any:
        return format_lazy("{}: {}", title, words)

    return {
        f"{place}_name": forms.CharField(label=label(_("name")), max_length=150),
        f"{place}_email": forms.EmailField(label=label(_("email address")), max_length=254),
        f"{place}_expertise": forms.CharField(label=label(_("expertise in financial markets")), max_length=300),
    }


def _form(name: str, places: dict[str, Any], **more: forms.Field) -> Any:
    fields = {"resolution": forms.CharField(label=_("The directors' resolution"), max_length=200), **more}
    for place, title in places.items():
        fields |= _fields_of(place, title)
    fields["is_independent"] = statement(_("The directors found each person named here to be independent"))
    return type(name, (forms.Form,), fields)


BoardForm = _form("BoardForm", PLACES, starts_on=DateField(label=_("First day of the term")))
SubstituteForm = _form("SubstituteForm", {"substitute": _("Substitute")})


def appointee(data: dict[str, Any], place: str) -> Appointee:
    return Appointee(*(data[f"{place}_{name}"] for name in ("name", "email", "expertise")))
