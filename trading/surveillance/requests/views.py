from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin, only
from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.queries import cases_for
from portal.casework.steps import StepView
from portal.tables.columns import DayColumn, PartyColumn
from portal.tables.views import ListView
from portal.web.actions import ActionView
from trading.surveillance.access import RESPONDENTS, SURVEILLANCE
from trading.surveillance.inquiries.queries import inquiries_for
from trading.surveillance.inquiries.views import OPEN_FIRST, CaseRowFilters, CaseRowTable
from trading.surveillance.requests import actions, forms
from trading.surveillance.requests.models import Request
from trading.surveillance.requests.workflow import WORKFLOW

READ_BY_PARTY = _("The firm or issuer reads what you write here, and is told at once.")


def requests_for(viewer: User) -> QuerySet[Request]:
    return Request.objects.filter(case__in=cases_for(viewer)).select_related("case", "party", "inquiry__case")


class RequestTable(CaseRowTable):
    kind = tables.Column(_("Kind"))
    party = PartyColumn(_("Addressed to"), "party")
    deadline = DayColumn(verbose_name=_("Deadline"), accessor="case__deadline")
    inquiry = tables.Column(_("Inquiry"), linkify=True, attrs={"td": {"class": "nowrap"}})


class RequestFilters(CaseRowFilters):
    search_fields = ["case__reference", "case__title", "party__name"]


class RequestsView(SignedInMixin, ListView):
    access = SURVEILLANCE
    title = _("Requests and inspections")
    introduction = _("A routine one and one from an inquiry look the same to the firm or issuer.")
    empty_text = _("Ask a firm or an issuer for information, call it to a meeting, or inspect a member.")
    table_class = RequestTable
    filters_class = RequestFilters

    def get_queryset(self) -> QuerySet[Request]:
        return requests_for(self.actor).order_by(OPEN_FIRST, "case__deadline")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        pages = {"information": InformationView, "meeting": MeetingView, "inspection": InspectionView}
        return [(page.title, reverse(f"verification_{name}")) for name, page in pages.items()]


class NewRequestView(ActionView):
    access = SURVEILLANCE
    submit_label = _("Send")
    done_message = _("It has been sent.")
    send: Callable[..., Case]

    def get_initial(self) -> dict[str, Any]:
        reference = self.request.GET.get("inquiry", "").replace("\0", "")
        inquiry = inquiries_for(self.actor).filter(case__reference=reference).first() if reference else None
        if inquiry is None:
            return {}
        subjects = list(inquiry.subjects.all())
        return {"inquiry": reference, "market": inquiry.market, "party": subjects[0].pk if len(subjects) == 1 else None}

    def get_explanation(self) -> list[StrOrPromise]:
        return [READ_BY_PARTY]

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("verifications"))

    def perform(self, data: dict[str, Any]) -> None:
        behind = data.pop("inquiry")
        case = type(self).send(**data, inquiry=behind and behind.inquiry, actor=self.actor)
        self.success_url, self.made = (behind or case).get_absolute_url(), {"case": case.reference}


class InformationView(NewRequestView):
    form_class = forms.InformationForm
    title = _("Ask for information")
    send = actions.request_information


class MeetingView(NewRequestView):
    form_class = forms.MeetingForm
    title = _("Call a meeting")
    send = actions.call_meeting


class InspectionView(NewRequestView):
    form_class = forms.InspectionForm
    title = _("Order an inspection")
    send = actions.order_inspection

    def get_explanation(self) -> list[StrOrPromise]:
        limit = _(
            "An inspection may only verify that a member still meets the conditions of rule 1020. "
            "To look into its trading, ask for information or call a meeting."
        )
        return [limit, READ_BY_PARTY]


class RequestStepView(StepView):
    access = SURVEILLANCE
    kind = WORKFLOW.kind
    submit_label = _("Send")
    done_message = _("It has been sent.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [READ_BY_PARTY]


class AnswerView(RequestStepView):
    access = only(*RESPONDENTS)
    step = "answer"
    form_class = forms.AnswerForm
    title = _("Answer the venue's request")
    submit_label = _("Send the answer")
    done_message = _("The venue has your answer. Attach any further document to a message.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.case.verification.text]

    def perform(self, data: dict[str, Any]) -> None:
        actions.answer_request(self.case, **data, actor=self.actor)


class AskMoreView(RequestStepView):
    step = "ask_more"
    form_class = forms.DueDayForm
    title = _("Ask for more")

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_due_day(self.case, self.step, **data, actor=self.actor)


class ExtendView(AskMoreView):
    step = "extend"
    title = _("Allow more time")


class RescheduleView(RequestStepView):
    step = "reschedule"
    form_class = forms.RescheduleForm
    title = _("Set the time of a meeting or an inspection")

    def get_initial(self) -> dict[str, Any]:
        request = self.case.verification
        return {"at": request.at, "place": request.place}

    def perform(self, data: dict[str, Any]) -> None:
        actions.reschedule(self.case, **data, actor=self.actor)
