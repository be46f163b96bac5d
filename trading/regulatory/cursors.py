"""How far a job has read the sequencer's tables. Each partition's keys are committed in order."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from trading.orders.models import Fill, Order
from trading.partitions.queries import running
from trading.sequencer.numbering import origin


class Cursor(models.Model):
    name = models.CharField(_("name"), max_length=50, primary_key=True)
    position = models.BigIntegerField(_("last row read"), default=0)

    class Meta:
        verbose_name = _("cursor")

    def __str__(self) -> str:
        return self.name


def move_on(name: str, last: int) -> tuple[int, int]:
    """The first and last number that a reader has not had. Call it in the transaction that deals with them."""
    cursor = Cursor.objects.select_for_update().get_or_create(name=name)[0]
    first = cursor.position + 1
    if last >= first:
        cursor.position = last
        cursor.save()
    return first, last


def _ranges(name: str, model: type[models.Model]) -> Iterator[tuple[str, int, int]]:
    """Each partition's cursor, and the keys between which its rows lie."""
    # Each journal entry has two orders' numbers, and each trade two fills'.
    scale = 2 if model in (Order, Fill) else 1
    for number in running():
        yield f"{name}/{number}" if number else name, scale * origin(number), scale * origin(number + 1)


def take_new(name: str, rows: models.QuerySet[Any]) -> models.QuerySet[Any]:
    """The rows that a reader has not had. Call it in the transaction that deals with them."""
    new = models.Q(pk__in=[])
    for cursor, low, high in _ranges(name, rows.model):
        highest = rows.filter(pk__gt=low, pk__lt=high).aggregate(last=models.Max("pk"))["last"]
        first, last = move_on(cursor, highest or 0)
        if first <= last:
            new |= models.Q(pk__range=(max(first, low), last))
    return rows.filter(new)


def taken(name: str, rows: models.QuerySet[Any]) -> models.QuerySet[Any]:
    positions, had = dict(Cursor.objects.values_list("name", "position")), models.Q(pk__in=[])
    for cursor, low, _high in _ranges(name, rows.model):
        had |= models.Q(pk__range=(low, positions.get(cursor, 0)))
    return rows.filter(had)
