from collections.abc import Callable, Collection
from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments import models
from instruments.actions import delist_instrument, resume_instrument, suspend_instrument
from instruments.issuers.queries import LISTERS, LISTING_VIEWERS, SUSPENDERS
from instruments.models import Instrument
from membership.events import member_orders
from portal.accounts.roles import STAFF_ROLES, Role
from portal.web.admin import ViewOnlyAdmin, bulk_action
from portal.web.forms import ReasonForm

admin.site.register(
    [getattr(models, name) for name in models.__all__ if name != "Instrument"], ViewOnlyAdmin, roles=LISTING_VIEWERS
)


def _describe(instrument: Instrument) -> str:
    count = member_orders.get().count(isin=instrument.isin)
    return _("%(instrument)s, resting orders: %(count)d") % {"instrument": instrument, "count": count}


def _status_action(name: str, label: StrOrPromise, roles: Collection[Role], change: Callable[..., None]) -> Any:
    return bulk_action(
        name,
        label,
        roles,
        lambda instrument, data, actor: change(instrument, **data, actor=actor),
        form_class=ReasonForm,
        describe=_describe,
    )


@admin.register(Instrument)
class InstrumentAdmin(ViewOnlyAdmin):
    roles = STAFF_ROLES
    list_display = ["symbol", "name", "isin", "market", "instrument_class", "lot", "status"]
    list_filter = ["market", "status"]
    search_fields = ["symbol", "name", "isin"]
    actions = [
        _status_action("suspend", _("Suspend"), SUSPENDERS, suspend_instrument),
        _status_action("resume", _("Resume"), SUSPENDERS, resume_instrument),
        _status_action("delist", _("Delist"), LISTERS, delist_instrument),
    ]
