"""A bond's green or social label, given on a certificate (ExtraMOT 200.1) and taken away if it lapses (350)."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.actions import announce, lock_instrument
from instruments.issuers.queries import LISTERS
from instruments.life.filing import ONLY_FOR, filing_rules
from instruments.models import Instrument
from instruments.status_views import StatusView
from portal.accounts.access import only, require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import joined, phrase, worded
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import ReasonForm
from portal.web.vocabulary import choices, term

LABELS = sorted(ONLY_FOR["green_report"])


def can_be_labelled(instrument: Instrument) -> bool:
    return "green_report" in filing_rules(instrument.rules)


@transaction.atomic
def set_labels(instrument: Instrument, *, labels: Collection[str], certifier: str, reason: str, actor: User) -> None:
    require_role(actor, *LISTERS)
    lock_instrument(instrument)
    if not can_be_labelled(instrument):
        raise ValidationError(_("Its market has no green or social bonds."))
    rule, before = filing_rules(instrument.rules)["green_report"]["article"], instrument.labels
    added = [each for each in labels if each not in before]
    removed = [each for each in before if each in LABELS and each not in labels]
    if not added and not removed:
        raise ValidationError(_("These are already its labels. Nothing was changed."))
    if added and not certifier:
        raise RuleViolation(rule, _("A new label needs the independent expert who has certified the projects."))
    instrument.labels = [*(each for each in before if each not in removed), *added]
    instrument.save()
    given = phrase("It is now shown as: %(label)s, certified by %(certifier)s.")
    lines = [given % {"label": worded(term, each), "certifier": certifier} for each in added]
    lines += [phrase("It is no longer shown as: %(label)s.") % {"label": worded(term, each)} for each in removed]
    announce(instrument, phrase("Labels of %(name)s"), joined(" ", [*lines, reason]), rule=rule, actor=actor)
    record("instrument.labelled", instrument, actor=actor, before=before, after=instrument.labels, reason=reason)


class LabelsForm(ReasonForm):
    labels = forms.MultipleChoiceField(
        label=_("It is shown as"), choices=lambda: choices(LABELS), widget=forms.CheckboxSelectMultiple, required=False
    )
    certifier = forms.CharField(
        label=_("Independent expert who has certified it"),
        help_text=_("Only for a new label."),
        max_length=200,
        required=False,
    )
    field_order = ["labels", "certifier"]


class LabelsView(StatusView):
    access = only(*LISTERS)
    form_class = LabelsForm
    title = submit_label = _("Change its green or social label")

    def get_initial(self) -> dict[str, Any]:
        return {"labels": [each for each in self.instrument.labels if each in LABELS]}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Before you take a label away, check with the issuer."), *super().get_explanation()]

    def perform(self, data: dict[str, Any]) -> None:
        set_labels(self.instrument, **data, actor=self.actor)
