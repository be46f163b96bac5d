"""The checklist. A step is done when the session's stored messages show it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from trading.conformance.models import ConformanceTest
from trading.fix.codec import SOH
from trading.fix.models import FixMessage

# The TestReqID that the venue sends at each logon, until it is answered.
PROBE = "CONFORMANCE"
Evidence = list[FixMessage]
Finder = Callable[[ConformanceTest], Iterator[Evidence]]


def value_in(message: FixMessage, tag: int) -> str:
    return message.text.partition(f"{SOH}{tag}=")[2].partition(SOH)[0]


def _log(test: ConformanceTest, is_sent: bool, types: str, *fields: str) -> QuerySet[FixMessage]:
    found = FixMessage.objects.filter(session=test.session_id, is_sent=is_sent, type__in=types.split())
    for field in fields:
        found = found.filter(text__contains=f"{SOH}{field}{SOH}")
    return found.order_by("pk")


def _exchange(asked: str, answer: str, *fields: str, tag: int = 0) -> Finder:
    """A message of the firm's and the venue's answer to it, which names it in `tag` if one is given."""

    def find(test: ConformanceTest) -> Iterator[Evidence]:
        for reply in _log(test, True, answer, *fields).filter(pk__gt=test.marked_up_to):
            requests = _log(test, False, asked, *([f"{tag}={value_in(reply, tag)}"] if tag else []))
            request = requests.filter(series=reply.series, pk__lt=reply.pk).last()
            if request:
                yield [request, reply]

    return find


def _heartbeat(test: ConformanceTest) -> Iterator[Evidence]:
    return ([each] for each in _log(test, False, "0").exclude(text__contains=f"{SOH}112=")[:1])


def _test_request(test: ConformanceTest) -> Iterator[Evidence]:
    for answer in _log(test, False, "0", f"112={PROBE}")[:1]:
        yield from ([each, answer] for each in _log(test, True, "1", f"112={PROBE}").filter(pk__lt=answer.pk).reverse())


def _refusal(test: ConformanceTest) -> Iterator[Evidence]:
    """By the market's rules, and not for a name or an id that was wrong."""
    found = _exchange("D", "8", "150=8", tag=11)(test)
    return (each for each in found if value_in(each[1], 103) not in ("1", "6"))


def _mass_cancel(test: ConformanceTest) -> Iterator[Evidence]:
    return (each for each in _exchange("q", "r", tag=11)(test) if _number(each[1], 533))


def _recovery(test: ConformanceTest) -> Iterator[Evidence]:
    """A ResendRequest, or a Logon with NextExpectedMsgSeqNum, that takes in a fill which was never sent."""
    for series, seq in test.sandbox.missed:
        for fill in _log(test, True, "8").filter(series=series, seq=seq):
            for request in _log(test, False, "2 A").filter(series=series, pk__gt=fill.pk):
                first, last = (_number(request, tag) for tag in ((7, 16) if request.type == "2" else (789, 0)))
                if 0 < first <= seq <= (last or seq):
                    yield [fill, request]


def _number(message: FixMessage, tag: int) -> int:
    text = value_in(message, tag)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0


def _logout(test: ConformanceTest) -> Iterator[Evidence]:
    """The venue's answer has no text. One with a text is the venue's own Logout."""
    return (each for each in _exchange("5", "5")(test) if not value_in(each[1], 58))


@dataclass(frozen=True)
class Step:
    title: StrOrPromise
    find: Finder
    # These two are filled in with the figures of the test's market.
    advice: StrOrPromise
    example: str = ""


_ORDER = "35=D|11=%s|55=%s|54=1|38=%%(qty)s|40=2|44=%s|60=…"
STEPS = {
    "logon": Step(
        _("Log on"),
        _exchange("A", "A"),
        _("Send a Logon in FIX 4.4, or in FIXT 1.1 with 1137=9."),
        "35=A|49=%(sender)s|56=%(target)s|98=0|108=30|553=%(username)s|554=…",
    ),
    "test_request": Step(
        _("Answer a test request"),
        _test_request,
        _("The venue sends one after the logon. Answer with a Heartbeat that bears its id."),
        f"35=0|112={PROBE}",
    ),
    "heartbeat": Step(
        _("Send a heartbeat"), _heartbeat, _("Stay connected and idle for the interval that you gave in 108."), "35=0"
    ),
    "market_data": Step(
        _("Follow market data"),
        _exchange("V", "X", tag=262),
        _("Subscribe to %(rests)s with increments. The first comes with your next order there."),
        "35=V|262=M1|263=1|264=0|265=1|267=2|269=0|269=1|146=1|55=%(rests)s",
    ),
    "new_order": Step(
        _("Enter an order"),
        _exchange("D", "8", "150=0", tag=11),
        _("An order on %(rests)s between %(bid)s and %(ask)s stays on the book."),
        _ORDER % ("A1", "%(rests)s", "%(price)s"),
    ),
    "replace": Step(
        _("Replace an order"),
        _exchange("G", "8", "150=5", tag=11),
        _("Change that order's quantity or price."),
        "35=G|11=A2|41=A1|55=%(rests)s|54=1|38=%(lot)s|40=2|44=%(price)s|60=…",
    ),
    "cancel": Step(
        _("Cancel an order"),
        _exchange("F", "8", "150=4", tag=11),
        _("Cancel it by its latest id."),
        "35=F|11=A3|41=A2|55=%(rests)s|54=1|60=…",
    ),
    "full_fill": Step(
        _("Get a full fill"),
        _exchange("D G", "8", "150=F", "39=2", tag=11),
        _("Buy at %(ask)s or sell at %(bid)s, where the counterparty quotes."),
        _ORDER % ("B1", "%(rests)s", "%(ask)s"),
    ),
    "partial_fill": Step(
        _("Get a partial fill"),
        _exchange("D G", "8", "150=F", "39=1", tag=11),
        _("On %(half)s, the counterparty takes half of an order of two lots or more between its prices."),
        _ORDER % ("C1", "%(half)s", "%(price)s"),
    ),
    "refusal": Step(
        _("Have an order refused"),
        _refusal,
        _("Break a rule of the market, such as its tick. The report gives the article in 58."),
        _ORDER % ("D1", "%(rests)s", "%(off_tick)s"),
    ),
    "quote": Step(
        _("Enter a quote"),
        _exchange("S i", "AI b", "297=0", tag=117),
        _("Send a Quote or a MassQuote, and ask for its acknowledgement."),
        "35=S|117=Q1|301=2|55=%(rests)s|132=%(bid)s|133=%(ask)s|134=%(qty)s|135=%(qty)s",
    ),
    "mass_cancel": Step(
        _("Cancel all orders"),
        _mass_cancel,
        _("Send it while an order is open, such as the rest of that on %(half)s."),
        "35=q|11=E1|530=7|60=…",
    ),
    "recovery": Step(
        _("Recover a missed fill"),
        _recovery,
        _(
            "Leave an order on %(away)s between %(bid)s and %(ask)s, and disconnect. It is filled while you are away."
            " Log on again without resetting the numbers, and ask for the gap to be resent."
        ),
        _ORDER % ("F1", "%(away)s", "%(price)s"),
    ),
    "logout": Step(_("Log out"), _logout, _("Send a Logout, and wait for the venue's."), "35=5"),
}


def steps_of(test: ConformanceTest) -> dict[str, Step]:
    return {name: step for name, step in STEPS.items() if name != "quote" or test.will_quote}
