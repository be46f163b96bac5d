"""Numbers and stores what a session sends, and reads it back for a resend."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from django.db import connection
from django.utils import timezone

from trading.fix.codec import SOH, Received, join, printable, seal, stamp
from trading.fix.dictionary import NOT_RESENT, SEQUENCE_RESET
from trading.fix.message import Message
from trading.fix.models import VENUE_COMP_ID, FixMessage, FixSession

KEPT_DAYS = 10
MOST_RESENT_AT_ONCE = 1000
MOST_FORGOTTEN_AT_ONCE = 50_000
COPY = f"COPY {FixMessage._meta.db_table} (session_id, series, is_sent, seq, type, at, text) FROM STDIN"


def compose(begin_string: str, comp_id: str, message: Message, seq: int, sent_at: str, more: str = "") -> str:
    return seal(begin_string, _header(comp_id, message.type, seq, sent_at) + more + join(message.fields))


def _header(comp_id: str, type: str, seq: int, sent_at: str) -> str:
    return f"35={type}\x0149={VENUE_COMP_ID}\x0156={comp_id}\x0134={seq}\x0152={sent_at}\x01"


def store(
    session: FixSession, series: int, first: int, received: Sequence[tuple[int, Received]], sent: Sequence[Message]
) -> bytes:
    """Numbers `sent` from `first`, and gives its bytes. They may be sent once the transaction has committed."""
    now = timezone.now()
    sent_at, at, texts = stamp(now), now.isoformat(), []
    read_at = datetime.fromtimestamp(received[0][1].at, UTC).isoformat() if received else at
    with connection.cursor() as cursor, cursor.copy(COPY) as copy:
        for seq, each in received:
            copy.write_row((session.pk, series, False, seq, printable(each.type[:8]), read_at, each.text))
        for seq, message in enumerate(sent, first):
            texts.append(compose(session.begin_string, session.comp_id, message, seq, sent_at))
            copy.write_row((session.pk, series, True, seq, message.type, at, texts[-1]))
    return "".join(texts).encode("latin-1")


def read_again(session: FixSession, first: int, last: int) -> tuple[bytes, int]:
    """The next part of a resend, and the number after it.

    A gap fill stands for the session's own messages, for those that are no longer kept, and for those that were
    written in the other version of FIX.
    """
    stored = FixMessage.objects.filter(
        session=session.pk, series=session.series, is_sent=True, seq__range=(first, last)
    )
    wanted = stored.exclude(type__in=NOT_RESENT).filter(text__startswith=f"8={session.begin_string}{SOH}")
    rows = list(wanted.order_by("seq").values_list("seq", "type", "text")[:MOST_RESENT_AT_ONCE])
    now, texts = stamp(timezone.now()), []

    def fill_gap(until: int) -> None:
        fill = Message(SEQUENCE_RESET, [(123, "Y"), (36, str(until))])
        texts.append(compose(session.begin_string, session.comp_id, fill, first, now, f"43=Y\x01122={now}\x01"))

    for seq, type, text in rows:
        if seq > first:
            fill_gap(seq)
        sent_at, _, body = text[: text.rindex("10=")].partition("\x0152=")[2].partition(SOH)
        header = _header(session.comp_id, type, seq, max(now, sent_at))
        texts.append(seal(session.begin_string, f"{header}43=Y\x01122={sent_at}\x01{body}"))
        first = seq + 1
    if len(rows) < MOST_RESENT_AT_ONCE and first <= last:
        fill_gap(last + 1)
        first = last + 1
    return "".join(texts).encode("latin-1"), first


def forget_old_messages() -> None:
    """Keys rise with time, so only the oldest rows are read."""
    limit = timezone.now() - timedelta(days=KEPT_DAYS)
    oldest = FixMessage.objects.order_by("pk")
    while (first := oldest.values_list("pk", "at").first()) and first[1] < limit:
        FixMessage.objects.filter(pk__lt=first[0] + MOST_FORGOTTEN_AT_ONCE, at__lt=limit).delete()
