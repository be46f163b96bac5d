from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from membership.codes.models import HIGHEST_SHORT_CODE
from membership.records.forms import RecordForm
from membership.records.kinds import Kind
from membership.short_codes.actions import add_short_code
from membership.short_codes.importer import ALGORITHM, Pair, long_code_of
from membership.short_codes.models import Algorithm
from portal import clock
from portal.accounts.models import User
from portal.web.forms import DateField, QuantityField, show_only_when


class AlgorithmForm(RecordForm[Algorithm]):
    short_code = QuantityField(
        label=_("Short code"),
        min_value=0,
        max_value=HIGHEST_SHORT_CODE,
        help_text=_("It is registered too, if it is new."),
    )
    name = forms.CharField(label=_("Identifier"), max_length=50, help_text=_("The firm's own, which is its long code."))
    is_certified = forms.BooleanField(
        label=_("We certify that this version was tested, so that it cannot cause disorderly trading."), required=False
    )
    environment = forms.CharField(label=_("Environment of the test"), max_length=200, required=False)
    tested_on = DateField(label=_("Day of the test"), required=False)
    show_only_when("is_certified", ["on", "True"], environment, tested_on)

    class Meta:
        model = Algorithm
        fields = ["short_code", "name", "version", "is_certified", "environment", "tested_on"]

    def starting_values(self, previous: Algorithm) -> dict[str, str]:
        """Each version is certified afresh."""
        return {"version": previous.version, "environment": previous.environment}


class Algorithms(Kind[Algorithm]):
    slug, model, form_class = "algorithms", Algorithm, AlgorithmForm
    sections = ("algorithms",)
    title = _("Algorithms")
    add_label = _("Register an algorithm")
    introduction = _(
        "An algorithm's orders are refused unless it is certified. Certify it again after each substantial change."
    )
    columns, details = ("short_code", "name", "version", "is_certified"), ("environment", "tested_on")
    fixed = ("short_code", "name")
    ending_cancels_orders = True

    def rivals(self, record: Algorithm) -> Q:
        return Q(short_code=record.short_code)

    def prepare(self, record: Algorithm, actor: User) -> None:
        if record.tested_on and record.tested_on > clock.today():
            raise ValidationError({"tested_on": _("The test must have been run already.")})
        try:
            record.name = long_code_of(record.name, ALGORITHM)
        except ValueError as error:
            raise ValidationError({"name": str(error)}) from error
        add_short_code(record.firm, Pair(record.short_code, record.name, ALGORITHM), actor=actor)
