"""Staff's pages that suspend, resume and delist one instrument."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise

from instruments import actions
from instruments.issuers import queries
from instruments.models import Instrument
from membership.events import member_orders
from portal.accounts.access import only
from portal.web.actions import ActionView
from portal.web.forms import DateField, ReasonForm

LISTERS = only(*queries.LISTERS)
SUSPENDERS = only(*queries.SUSPENDERS)


class DelistForm(ReasonForm):
    day = DateField(label=_("First day without trading"), help_text=_("With today's date, it takes effect at once."))
    field_order = ["day"]


class StatusView(ActionView):
    access = SUSPENDERS
    form_class: Any = ReasonForm
    done_message = _("Done, and announced in a Notice.")

    @cached_property
    def instrument(self) -> Instrument:
        return get_object_or_404(Instrument, isin=self.kwargs["isin"])

    @property
    def order_count(self) -> int:
        return member_orders.get().count(isin=self.instrument.isin)

    def get_caption(self) -> StrOrPromise:
        return f"{self.instrument.name} · {self.instrument.isin}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("This takes effect at once. The reason is published in a Notice.")]

    def get_success_url(self) -> str:
        return self.instrument.get_absolute_url()


class SuspendView(StatusView):
    title = submit_label = _("Suspend trading")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        effect = ngettext(
            "New orders are refused. The %(count)d resting order stays, and can be cancelled.",
            "New orders are refused. The %(count)d resting orders stay, and can be cancelled.",
            count := self.order_count,
        )
        return [effect % {"count": count}, *super().get_explanation()]

    def perform(self, data: dict[str, Any]) -> None:
        actions.suspend_instrument(self.instrument, **data, actor=self.actor)


class ResumeView(StatusView):
    title = submit_label = _("Resume trading")

    def perform(self, data: dict[str, Any]) -> None:
        actions.resume_instrument(self.instrument, **data, actor=self.actor)


class DelistView(StatusView):
    access = LISTERS
    form_class = DelistForm
    title = submit_label = _("Delist")
    is_destructive = True

    def get_initial(self) -> dict[str, Any]:
        return {"day": actions.earliest_revocation(self.instrument)}

    def get_explanation(self) -> list[StrOrPromise]:
        effect = ngettext(
            "Trading ends, and the %(count)d resting order is cancelled. Past contracts still settle.",
            "Trading ends, and the %(count)d resting orders are cancelled. Past contracts still settle.",
            count := self.order_count,
        )
        return [effect % {"count": count}, _("This revokes its admission. The reason is published in a Notice.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.delist_instrument(self.instrument, **data, actor=self.actor)
