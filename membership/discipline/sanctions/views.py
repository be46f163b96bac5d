from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.discipline.roles import APPROVERS
from membership.discipline.sanctions.forms import UseOfFinesForm
from membership.discipline.sanctions.publishing import set_use_of_fines
from portal.accounts.access import only
from portal.web.actions import ActionView


class UseOfFinesView(ActionView):
    access = only(*APPROVERS)
    form_class = UseOfFinesForm
    title = _("Announce the use of fines")
    submit_label = _("Publish the Notice")
    done_message = _("The Notice is published, and a message to Consob is prepared.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The venue settles once, for all fines, what they are spent on. Consob and the market are told.")]

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("proceedings"))

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = set_use_of_fines(**data, actor=self.actor).get_absolute_url()
