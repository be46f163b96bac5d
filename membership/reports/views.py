from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.firms.views import FirmMixin
from membership.measures.actions import resign
from membership.queries import member_markets
from membership.reports import forms
from membership.reports.actions import AUTHORS, open_report
from membership.reports.models import Report
from portal import clock
from portal.accounts.access import only
from portal.web.actions import ActionView

Kind = Report.Kind


class ReportView(FirmMixin, ActionView):
    kind: str
    submit_label = _("Send")

    def get_caption(self) -> StrOrPromise:
        return self.firm.name

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"firm": self.firm}

    def get_cancel_url(self) -> str:
        return self.firm.get_absolute_url()

    def file(self, data: dict[str, Any]) -> Report:
        return open_report(data.pop("kind", self.kind), self.firm, **data, actor=self.actor)

    def perform(self, data: dict[str, Any]) -> None:
        case = self.file(data).case
        self.success_url = case.get_absolute_url()
        self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}


class NoticeView(ReportView):
    kind, form_class = Kind.CHANGE, forms.NoticeForm
    access = only(*AUTHORS[kind])
    title = _("Give notice of a change")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("This is for what the firm's records do not hold. A change to a record is itself notice of it.")]


class BreakdownView(ReportView):
    kind, form_class = Kind.BREAKDOWN, forms.BreakdownForm
    access = only(*AUTHORS[kind])
    title = _("Report a breakdown")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Supervision is told at once. The firm's orders stay on the books unless it asks for their deletion.")
        ]


class UpdateRequestView(ReportView):
    kind, form_class = Kind.UPDATE_REQUEST, forms.UpdateRequestForm
    access = only(*AUTHORS[kind])
    title = _("Ask for an update")


class ResignView(ReportView):
    kind, form_class = Kind.RESIGNATION, forms.ResignationForm
    access = only(*AUTHORS[kind])
    title = submit_label = _("Resign")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        today, text = clock.today(), _("%(market)s: from %(day)s at the earliest (%(rule)s).")
        limits = {
            market.name: market.time_limit("resignation_notice", on=today) for market in member_markets(self.firm)
        }
        return [
            _("The market is told now. On that day the firm's orders are cancelled. To return, it applies again."),
            "\n".join(
                text % {"market": name, "day": date_format(each.ends(today)), "rule": each.rule}
                for name, each in limits.items()
            ),
            *(
                _("If the firm resigns from %(market)s, all that it owes the venue falls due today (%(rule)s).")
                % {"market": market.name, "rule": dues.rule}
                for market in member_markets(self.firm)
                if (dues := market.find("dues_on_resignation", on=today)) and dues.value
            ),
        ]

    def file(self, data: dict[str, Any]) -> Report:
        return resign(self.firm, **data, actor=self.actor)
