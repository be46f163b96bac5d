"""How far a job has read the sequencer's tables. It has one writer, so their keys are committed in order."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _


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


def take_new(name: str, rows: models.QuerySet[Any]) -> tuple[int, int]:
    return move_on(name, rows.aggregate(last=models.Max("pk"))["last"] or 0)
