"""What each audience is told of a book. A message is the whole picture, so a later one replaces an earlier."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import F, Max, QuerySet
from django.utils import timezone

from membership.customers.queries import has_direct_access
from membership.models import Firm
from membership.queries import own_memberships
from portal import clock
from portal.accounts.access import Visitor, lacks_second_factor
from portal.accounts.models import User
from portal.database import consistent_view
from portal.language.phrases import CODES, english, for_reader, verbatim
from portal.rulebook.calendars import local_moment, to_microseconds
from portal.rulebook.markets import get_market
from portal.templatetags.figures import trim
from trading.control.queries import announcements_for
from trading.feed.models import BookSummary
from trading.orders.models import Order, Trade
from trading.partitions.models import Move
from trading.partitions.queries import running
from trading.sequencer.numbering import origin, place_of

Message = dict[str, Any]
# Neither sees a trade's parties, hidden quantity or a sleeping stop.
AUDIENCES = ("public", "member")
ORDER_LISTS = ("bid_orders", "ask_orders")
TAPE_LENGTH = 20
NEWS_LENGTH = 5


def audience_of(user: Visitor) -> str:
    if not isinstance(user, User) or lacks_second_factor(user):
        return "public"
    return "member" if user.is_staff or own_memberships(user).exists() or has_direct_access(user) else "public"


def book_group(isin: str, audience: str) -> str:
    return f"book.{isin}.{audience}"


def firm_group(firm_id: int) -> str:
    return f"firm.{firm_id}"


def news_group(audience: str) -> str:
    return f"news.{audience}"


def for_audience(message: Message, audience: str) -> Message:
    """The public gets its market's depth, and no name (AIM 3021, 3031)."""
    if audience == "member":
        return message
    depth = get_market(message["market"]).parameter("public_depth", on=clock.today()).value
    levels = {side: message[side][:depth] for side in ("bids", "asks")}
    return message | levels | {name: [[*order[:2], None] for order in message[name][:depth]] for name in ORDER_LISTS}


def book_messages(isins: Collection[str]) -> list[Message]:
    """As members see them: pass each through `for_audience`."""
    with consistent_view():
        found = BookSummary.objects.filter(instrument__isin__in=isins).annotate(market=F("instrument__market"))
        summaries, tapes = list(found), _tapes(isins)
    firms = {order[2] for each in summaries for name in ORDER_LISTS for order in each.detail.get(name, [])} - {None}
    names = dict(Firm.objects.filter(pk__in=firms).values_list("pk", "name"))
    return [book_message(summary, summary.market, names, tapes[summary.pk]) for summary in summaries]


def book_message(summary: BookSummary, market: str, names: dict[int, str], tape: list[Message]) -> Message:
    return {
        "type": "book",
        "isin": summary.pk,
        "seq": summary.seq,
        "market": market,
        "phase": summary.phase,
        "conditions": summary.conditions or None,
        "last_price": None if summary.last_price is None else f"{trim(summary.last_price):f}",
        "trade_count": summary.trade_count,
        "bids": [],
        "asks": [],
        **summary.detail,
        **{name: [[*order[:2], names.get(order[2])] for order in summary.detail.get(name, [])] for name in ORDER_LISTS},
        "trades": tape,
    }


def tape_line(id: int, price: Decimal, qty: int, kind: str, aggressor: str, at: datetime) -> Message:
    return {
        "id": id,
        "price": f"{trim(price):f}",
        "qty": qty,
        "kind": kind,
        "aggressor": aggressor or None,
        "at": timezone.localtime(at).isoformat(),
    }


def news_message(audience: str) -> Message:
    """What market control has announced today, newest first."""
    today = announcements_for(audience).filter(at__gte=local_moment(clock.today()))
    items = [
        {
            "id": each.pk,
            "at": timezone.localtime(each.at).isoformat(),
            "market": each.market,
            "rule": each.rule,
            "text": english(each.text),
            "translations": {code: for_reader(verbatim(each.text), code) for code in CODES[1:]},
        }
        for each in today[:NEWS_LENGTH]
    ]
    return {"type": "news", "seq": items[0]["id"] if items else 0, "items": items}


def orders_message(firm_id: int) -> Message:
    """Says only that a firm's, or a customer's, orders have changed. Its reader fetches them with their own rights."""
    numbers = running()
    # An order takes its last entry's number away with it when it moves, and the sum must never fall.
    moves = Move.objects.exclude(seq=None).order_by().values_list("source").annotate(Max("seq"))
    released = dict(moves) if len(numbers) > 1 else {}
    seq = sum(place_of(max(_last_change(firm_id, number), released.get(number, 0))) for number in numbers)
    return {"type": "orders", "seq": seq}


def _last_change(firm_id: int, partition: int) -> int:
    changed = Order.objects.filter(last_seq__gt=origin(partition), last_seq__lt=origin(partition + 1))
    latest = (
        changed.filter(**{owner: firm_id}).aggregate(seq=Max("last_seq"))["seq"] for owner in ("firm", "customer")
    )
    return next(filter(None, latest), 0)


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
                WHERE instrument_id = isin AND NOT is_cancelled AND (published_at = executed_at OR published_at <= %s)
                ORDER BY published_at DESC, id DESC LIMIT %s
            ) AS latest ORDER BY published_at DESC, id DESC""",
            [list(isins), clock.now(), TAPE_LENGTH],
        )
        for isin, *row in cursor.fetchall():
            tapes[isin].append(tape_line(*row))
    return tapes
