"""The pages of one section, and the check of all the answers."""

from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.admission import documenting, letters
from membership.admission.forms import PaperDocumentationForm
from membership.admission.sections import FORMS, Section, sections_of
from membership.admission.workflow import FILERS, FILING, WORKFLOW
from portal.accounts.access import only
from portal.casework.actions import check_step
from portal.casework.steps import CaseActionView
from portal.files.uploads import UploadField
from portal.language.typed import plain_quantity
from portal.web.forms import ConfirmForm, QuantityField

MOST_KEPT = 4000


class UnfinishedForm(forms.Form):
    """All that must be right when a section is saved for later."""

    version = forms.IntegerField(widget=forms.HiddenInput, initial=0)
    upload = UploadField(label=_("Supporting document"), required=False)


class DocumentationView(CaseActionView):
    access = only(*FILERS)
    kind = WORKFLOW.kind
    states = FILING


class SectionView(DocumentationView):
    template_name = "membership/section.html"

    @cached_property
    def section(self) -> Section:
        section = sections_of(self.case.application).get(self.kwargs["section"])
        if section is None or not section.has_questions:
            raise Http404
        return section

    def check(self) -> None:
        super().check()
        if not self.section.is_editable:
            raise ValidationError(_("This section is not open to changes now."))

    def get_title(self) -> StrOrPromise:
        return self.section.title

    def get_form(self, form_class: Any = None) -> Any:
        options = self.get_form_kwargs()
        if "data" in options:
            options["data"] = self.typed = options["data"].copy()
            unfinished = UnfinishedForm(**options)
            if "later" in self.request.POST and unfinished.is_valid():
                return unfinished
        return self.whole_form(options)

    def whole_form(self, options: dict[str, Any]) -> Any:
        answer = self.section.answer
        initial = answer.typed | {"version": answer.version} if answer else {}
        form = FORMS[self.section.name](
            options.get("data"), options.get("files"), application=self.case.application, initial=initial
        )
        form.fields |= UnfinishedForm().fields
        return form

    def form_invalid(self, form: Any) -> Any:
        if isinstance(form, UnfinishedForm):
            problems, form = form.non_field_errors(), self.whole_form(self.get_form_kwargs() | {"data": self.typed})
            form.errors.clear()
            form.add_error(None, ValidationError(list(problems)))
        return super().form_invalid(form)

    def perform(self, data: dict[str, Any]) -> None:
        application, name = self.case.application, self.section.name
        given = {each: self.typed.get(each, "") for each in FORMS[name].base_fields}
        # A colleague may go on with it in another language.
        given |= {
            each: plain_quantity(given[each])
            for each, field in FORMS[name].base_fields.items()
            if isinstance(field, QuantityField)
        }
        typed = {each: text.replace("\0", "")[:MOST_KEPT] for each, text in given.items() if text}
        try:
            documenting.save_section(
                application, name, typed, version=data["version"], upload=data["upload"], actor=self.actor
            )
        except documenting.Overtaken as overtaken:
            self.typed["version"] = str(overtaken.version)
            raise
        saved = sections_of(application)[name]
        self.done_message = " ".join(
            [_("“%(title)s” is saved.") % {"title": saved.title}, *(saved.gaps if saved.form else [])]
        )
        if saved.form and saved.gaps:
            self.success_url = saved.get_absolute_url()

    def get_success_url(self) -> str:
        return str(self.success_url or super().get_success_url())


class SendView(DocumentationView):
    template_name = "membership/check_answers.html"
    title = _("Check your answers")
    submit_label = _("Send the documentation")

    def check(self) -> None:
        check_step(self.case, WORKFLOW.transitions[documenting.sending_step(self.case.application)], self.actor)

    def get_form_class(self) -> Any:
        return PaperDocumentationForm if self.actor.is_staff else ConfirmForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sections = [each for each in sections_of(self.case.application).values() if each.is_editable]
        return super().get_context_data(**kwargs) | {"sections": sections}

    def perform(self, data: dict[str, Any]) -> None:
        application = self.case.application
        documenting.send_documentation(application, **data, actor=self.actor)
        receipt = _("The documentation of %(case)s is sent, and its receipt is below. %(next)s")
        self.done_message = receipt % {"case": self.case, "next": letters.what_happens_next(application)}
