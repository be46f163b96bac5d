"""Market control's actions in the admin, on the rows chosen there."""

from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from portal.accounts.models import User
from portal.casework.actions import take_step
from portal.web.admin import ViewOnlyAdmin, bulk_action
from portal.web.forms import ReasonForm
from portal.web.vocabulary import term
from trading.control.forms import MEASURES, MeasureForm
from trading.control.models import OrderQuery, SuspendedTrade
from trading.control.order_queries import ask_owner
from trading.control.queries import CONTROLLERS
from trading.control.targets import Target
from trading.feed.models import BookSummary
from trading.orders.models import Order


def _describe_book(book: BookSummary) -> str:
    count = Order.objects.filter(instrument=book.pk, open_qty__gt=0).count()
    facts = {"instrument": book.instrument, "phase": term(book.phase), "count": count}
    return _("%(instrument)s · %(phase)s · open orders: %(count)d") % facts


def _describe_order(order: Order) -> str:
    return f"{order} · {order.firm} · {order.get_side_display()} {order.open_qty} {order.instrument.symbol}"


def _measure(name: str, form: type[MeasureForm]) -> Any:
    def take(book: BookSummary, data: dict[str, Any], actor: User) -> None:
        form.take(Target.of(book.instrument), data, actor)

    return bulk_action(name, form.title, CONTROLLERS, take, form_class=form, describe=_describe_book)


def _step(name: str, label: Any) -> Any:
    def take(row: OrderQuery | SuspendedTrade, data: dict[str, Any], actor: User) -> None:
        take_step(row.case, name, actor=actor, note=data["reason"])

    return bulk_action(name, label, CONTROLLERS, take, form_class=ReasonForm, describe=lambda row: row.case.title)


@admin.register(BookSummary)
class BookAdmin(ViewOnlyAdmin):
    roles = CONTROLLERS
    list_display = ["instrument", "phase", "best_bid", "best_ask", "last_price", "is_halted", "conditions"]
    list_filter = ["instrument__market", "phase", "instrument__instrument_class"]
    list_select_related = ["instrument"]
    search_fields = ["instrument__symbol", "instrument__name", "instrument__isin"]
    actions = [_measure(name, form) for name, form in MEASURES.items()]


@admin.register(Order)
class OrderAdmin(ViewOnlyAdmin):
    roles = CONTROLLERS
    list_display = ["id", "firm", "instrument", "side", "type", "price", "open_qty", "status"]
    list_filter = ["status"]
    search_fields = ["instrument__symbol", "firm__name"]
    actions = [
        bulk_action(
            "ask_owner",
            _("Ask its owner to confirm, change or cancel"),
            CONTROLLERS,
            lambda order, data, actor: ask_owner(order, **data, actor=actor),
            form_class=ReasonForm,
            describe=_describe_order,
        )
    ]


admin.site.register(OrderQuery, ViewOnlyAdmin, roles=CONTROLLERS, actions=[_step("cancel", _("Cancel the order"))])
admin.site.register(
    SuspendedTrade, ViewOnlyAdmin, roles=CONTROLLERS, actions=[_step("authorise", _("Authorise the trade"))]
)
