from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from portal.accounts.models import User


class Move(models.Model):
    """It waits until the instrument's market is closed. The partition that holds the book then carries it out."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waits for the market to close")
        DONE = "done", _("Moved")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        LAPSED = "lapsed", _("It had no book to move")

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", related_name="+", verbose_name=_("instrument")
    )
    source = models.PositiveSmallIntegerField(_("from partition"))
    target = models.PositiveSmallIntegerField(_("to partition"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("asked by"))
    asked_at = models.DateTimeField(_("asked"))
    # Once it is done: the source's journal entry and its time, and the outbox event that carries the book.
    seq = models.PositiveBigIntegerField(_("journal entry"), null=True, blank=True)
    moved_at = models.DateTimeField(_("moved"), null=True, blank=True)
    event = models.PositiveBigIntegerField(_("event"), null=True, blank=True)

    class Meta:
        verbose_name = _("move between partitions")
        verbose_name_plural = _("moves between partitions")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["instrument"], condition=Q(state="waiting"), name="one_move")]

    def __str__(self) -> str:
        return f"{self.instrument_id}: {self.source} → {self.target}"
