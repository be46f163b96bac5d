"""Sends each command to the partition that holds its book, and one about no single book to them all."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Q

from portal import clock
from portal.rulebook.calendars import local_moment
from portal.rulebook.markets import get_market
from trading.engine.commands import Entry, MemberCommand
from trading.engine.events import Cancelled, Event, Rejected
from trading.orders.models import Order
from trading.orders.numbers import client_id_of, reference_for
from trading.partitions.queries import running
from trading.sequencer import mailbox
from trading.sequencer.models import PARTITION, Partition

# With its partition, or None for every one.
Routed = tuple[MemberCommand, int | None]


def all_answering() -> bool:
    return all(map(mailbox.is_answering, Partition.objects.values_list("number", flat=True) or [PARTITION]))


def send_routed(commands: Sequence[Routed], *, actor_id: int) -> list[list[Event]]:
    """Each one's events. A partition that does not answer keeps nothing from the others, and then gives a 503."""
    numbers = running()
    refused = _ids_in_use_elsewhere(commands) if len(numbers) > 1 else {}
    places: dict[int, list[int]] = defaultdict(list)
    for place, (_command, partition) in enumerate(commands):
        if place not in refused:
            for number in numbers if partition is None else [partition]:
                places[number].append(place)
    answering = [number for number in places if mailbox.is_answering(number)]
    if places and not answering:
        raise mailbox.not_sent()
    posted = [
        mailbox.post([commands[place][0] for place in places[number]], actor_id=actor_id, partition=number)
        for number in answering
    ]
    answers: dict[int, list[list[Event]]] = defaultdict(list)
    for each in posted:
        for place, events in zip(places[each.partition], mailbox.collect(each), strict=True):
            answers[place].append(events)
    if len(answering) < len(places):
        raise mailbox.unanswered()
    return [[refused[place]] if place in refused else _merged(answers[place]) for place in range(len(commands))]


def _merged(answers: list[list[Event]]) -> list[Event]:
    """As one engine would answer a mass cancel: it is refused only if it cancels nothing."""
    done: list[Event] = [event for events in answers for event in events if not isinstance(event, Rejected)]
    if any(isinstance(event, Cancelled) for event in done):
        return done
    return next((events for events in answers if events and isinstance(events[0], Rejected)), done)


def _ids_in_use_elsewhere(commands: Sequence[Routed]) -> dict[int, Rejected]:
    """Each engine knows only its own client ids. The table knows those of the others, once they are answered."""
    entries = {place: (each, number) for place, (each, number) in enumerate(commands) if isinstance(each, Entry)}
    taken = Order.objects.filter(
        Q(open_qty__gt=0) | Q(entered_at__gte=local_moment(clock.today())),
        # A FIX session's ids are its own, and its account is never active.
        entered_by__is_active=True,
        firm__in={entry.member for entry, _number in entries.values()},
        client_id__in={client_id_of(entry.reference) for entry, _number in entries.values()},
    )
    rows = taken.order_by().values_list(
        "pk", "firm", "customer", "entered_by__organisation", "client_id", "instrument__partition", "instrument__market"
    )
    known = {
        reference_for(sender if sender and sender == customer else firm, client_id): (pk, partition, market)
        for pk, firm, customer, sender, client_id, partition, market in rows
    }
    refused = {}
    for place, (entry, number) in entries.items():
        pk, partition, market = known.get(entry.reference, (0, number, ""))
        if partition != number:
            refused[place] = Rejected(
                "", "id_in_use", get_market(market).articles["order_contents"], {"order": str(pk)}
            )
    return refused
