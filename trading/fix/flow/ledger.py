"""The orders that one session follows. The open ones are in memory, and all are stored with its cursors."""

from datetime import timedelta

import msgspec
from django.db import connection
from django.db.models import Q

from portal import clock
from trading.engine.commands import QUOTE
from trading.fix.flow.models import ReportedOrder
from trading.fix.flow.tracked import Tracked

# How long after its end an order can be asked about.
KEPT = timedelta(days=30)
UPSERT = f"""
    INSERT INTO {ReportedOrder._meta.db_table} (ledger, number, client_id, first_id, ended_on, state)
    SELECT %s, (o->>0)::bigint, o->>1, o->>2, CASE WHEN o->>3 = '0' THEN %s::date END, o->>4
    FROM jsonb_array_elements(%s::jsonb) AS o
    ON CONFLICT (ledger, number) DO UPDATE
    SET client_id = excluded.client_id, first_id = excluded.first_id, ended_on = excluded.ended_on,
        state = excluded.state
"""

_states = msgspec.json.Decoder(Tracked)


class Ledger:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows = ReportedOrder.objects.filter(ledger=name)
        self.open: dict[str, Tracked] = {}
        self.changed: dict[str, Tracked] = {}
        # The session's own orders that are open or changed, by their first and their latest client's id.
        self.named: dict[str, list[Tracked]] = {}
        self.pruned_on = clock.today() - KEPT
        # Rows are added in the order of their reports. Orders' numbers rise only within a partition.
        for state in self.rows.filter(ended_on=None).order_by("pk").values_list("state", flat=True):
            self.add(_states.decode(state))
        self.changed.clear()

    def add(self, order: Tracked) -> None:
        self.open[order.id] = self.changed[order.id] = order
        self._name(order)

    def touch(self, order: Tracked) -> None:
        self.changed[order.id] = order
        if not order.open_qty:
            self.open.pop(order.id, None)

    def rename(self, order: Tracked, client_id: str) -> None:
        self._unname(order)
        order.first_id, order.client_id = order.first_id or order.client_id, client_id
        self._name(order)

    def numbered(self, id: str) -> Tracked | None:
        return self.open.get(id) or self.changed.get(id) or self._stored(Q(number=int(id)), None)

    def called(self, client_id: str, side: str | None = None) -> Tracked | None:
        """The latest of the session's own orders with that id. Of two sides, the one that is asked for."""
        if found := self.named.get(client_id):
            return next((order for order in reversed(found) if order.side == side), found[-1])
        return self._stored(Q(client_id=client_id) | Q(first_id=client_id) & ~Q(first_id=""), side)

    def save(self) -> None:
        today = clock.today()
        if today > self.pruned_on:
            self.rows.filter(ended_on__lt=today - KEPT).delete()
            self.pruned_on = today
        kept, spent = [], []
        for order in self.changed.values():
            if not order.open_qty:
                self._unname(order)
            if order.open_qty or (order.is_own and (order.filled_qty or order.type != QUOTE)):
                state = msgspec.json.encode(order).decode()
                kept.append((order.id, order.client_id, order.first_id, order.open_qty, state))
            else:
                spent.append(int(order.id))
        if kept:
            with connection.cursor() as cursor:
                cursor.execute(UPSERT, [self.name, today, msgspec.json.encode(kept).decode()])
        if spent:
            self.rows.filter(number__in=spent).delete()
        self.changed.clear()

    def _stored(self, which: Q, side: str | None) -> Tracked | None:
        states = self.rows.filter(which, ended_on__isnull=False).order_by("-pk").values_list("state", flat=True)
        found = [_states.decode(state) for state in states[:2]]
        return next((order for order in found if order.side == side), found[0] if found else None)

    def _name(self, order: Tracked) -> None:
        if order.is_own:
            for name in {order.client_id, order.first_id or order.client_id}:
                self.named.setdefault(name, []).append(order)

    def _unname(self, order: Tracked) -> None:
        for name in (order.client_id, order.first_id):
            if others := [each for each in self.named.pop(name, ()) if each is not order]:
                self.named[name] = others
