from django.contrib import admin

from portal.accounts.roles import Role
from portal.web.admin import ViewOnlyAdmin
from trading.models import (
    Amendment,
    BookSummary,
    CancellationRequest,
    DayPrice,
    Fill,
    JournalEntry,
    MarketDay,
    Order,
    Partition,
    Snapshot,
    Trade,
)

SUPERVISION = [Role.SUPERVISION_STAFF]

admin.site.register(
    [Amendment, BookSummary, CancellationRequest, DayPrice, Fill, MarketDay, Order, Partition, Trade],
    ViewOnlyAdmin,
    roles=SUPERVISION,
)
admin.site.register(Snapshot, ViewOnlyAdmin, roles=SUPERVISION, exclude=["state"])
admin.site.register(
    JournalEntry,
    ViewOnlyAdmin,
    roles=SUPERVISION,
    list_display=["seq", "at", "actor", "command", "events"],
    list_select_related=["actor"],
)
