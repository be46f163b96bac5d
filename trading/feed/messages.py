"""What each audience is told of a book. A message is the whole picture, so a later one replaces an earlier."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.models import Max, QuerySet
from django.utils import timezone

from membership.customers.queries import has_direct_access
from membership.queries import own_memberships
from portal.accounts.access import Visitor, lacks_second_factor
from portal.accounts.models import User
from portal.database import consistent_view
from portal.rulebook.calendars import to_microseconds
from portal.templatetags.figures import trim
from trading.feed.models import BookSummary
from trading.feed.summaries import STORED_LEVELS
from trading.orders.models import Order, Trade

Message = dict[str, Any]
# The price levels that each audience sees (AIM 3011, 3031). None sees a party.
DEPTHS = {"public": 5, "member": STORED_LEVELS}
TAPE_LENGTH = 20


def audience_of(user: Visitor) -> str:
    if not isinstance(user, User) or lacks_second_factor(user):
        return "public"
    return "member" if user.is_staff or own_memberships(user).exists() or has_direct_access(user) else "public"


def book_group(isin: str, audience: str) -> str:
    return f"book.{isin}.{audience}"


def firm_group(firm_id: int) -> str:
    return f"firm.{firm_id}"


def for_audience(message: Message, audience: str) -> Message:
    return message | {side: message[side][: DEPTHS[audience]] for side in ("bids", "asks")}


def book_messages(isins: Collection[str]) -> list[Message]:
    """At full depth: pass each through `for_audience`."""
    with consistent_view():
        summaries, tapes = list(BookSummary.objects.filter(instrument__isin__in=isins)), _tapes(isins)
    return [
        {
            "type": "book",
            "isin": summary.pk,
            "seq": summary.seq,
            "phase": summary.phase,
            "last_price": None if summary.last_price is None else f"{trim(summary.last_price):f}",
            "trade_count": summary.trade_count,
            "bids": [],
            "asks": [],
            **summary.detail,
            "trades": tapes[summary.pk],
        }
        for summary in summaries
    ]


def orders_message(firm_id: int) -> Message:
    """Says only that a firm's, or a customer's, orders have changed. Its reader fetches them with their own rights."""
    latest = (
        Order.objects.filter(**{owner: firm_id}).aggregate(seq=Max("last_seq"))["seq"] for owner in ("firm", "customer")
    )
    return {"type": "orders", "seq": next(filter(None, latest), 0)}


def pending_requests() -> QuerySet[BookSummary]:
    return BookSummary.objects.filter(request_ends_at__isnull=False).select_related("instrument")


def request_message(summary: BookSummary) -> Message:
    """A request for execution, for the instrument's liquidity provider alone. It says nothing of any order."""
    assert summary.request_ends_at is not None
    ends_at = timezone.localtime(summary.request_ends_at)
    return {"type": "rfe", "isin": summary.pk, "seq": to_microseconds(ends_at), "ends_at": ends_at.isoformat()}


def _tapes(isins: Collection[str]) -> dict[str, list[Message]]:
    tapes: dict[str, list[Message]] = defaultdict(list)
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT isin, id, price, qty, kind, aggressor, executed_at FROM unnest(%s::text[]) AS isin, LATERAL (
                SELECT * FROM {Trade._meta.db_table}
                WHERE instrument_id = isin AND NOT is_cancelled ORDER BY id DESC LIMIT %s
            ) AS latest ORDER BY id DESC""",
            [list(isins), TAPE_LENGTH],
        )
        for isin, id, price, qty, kind, aggressor, at in cursor.fetchall():
            moment = timezone.localtime(at).isoformat()
            tapes[isin].append(
                {
                    "id": id,
                    "price": f"{trim(price):f}",
                    "qty": qty,
                    "kind": kind,
                    "aggressor": aggressor or None,
                    "at": moment,
                }
            )
    return tapes
