"""What the journal says of each firm, read from its rows as plain JSON, with none of the product's projections."""

import json
from collections import Counter, defaultdict
from decimal import Decimal

from django.db import connection


class Ledger:
    def __init__(self):
        self.read_to, self.firm_of = {}, {}
        self.orders, self.cancelled, self.fills = defaultdict(list), defaultdict(set), defaultdict(Counter)

    def read_on(self, partition):
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT seq, command, events FROM trading_journalentry WHERE partition = %s AND seq > %s ORDER BY seq",
                [partition, self.read_to.get(partition, 0)],
            )
            for seq, command, events in cursor.fetchall():
                self.read_to[partition] = seq
                for event in json.loads(events):
                    self._take(json.loads(command), event)

    def _take(self, command, event):
        if event["event"] == "accepted":
            firm = self.firm_of[event["id"]] = int(command["member"])
            self.orders[firm].append((command["reference"].partition(":")[2], int(event["id"])))
        elif event["event"] == "cancelled":
            self.cancelled[self.firm_of[event["id"]]].add(int(event["id"]))
        elif event["event"] == "trade":
            for order in (event["buy"], event["sell"]):
                self.fills[self.firm_of[order]][
                    int(order), event["number"], event["qty"], Decimal(event["price"]) / 10**6
                ] += 1

    def check(self, trader):
        firm = trader.firm.pk
        trader.settle(self.fills[firm].total())
        assert set(trader.orders) == trader.sent, trader.name
        assert sorted(self.orders[firm]) == sorted(trader.orders.items()), trader.name
        assert self.fills[firm] == trader.fills, trader.name
        assert self.cancelled[firm] >= trader.cancelled, trader.name
