from __future__ import annotations

from datetime import date
from typing import Any, ClassVar, Self, TypeVar
from uuid import uuid4

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.language.fields import PhraseField

R = TypeVar("R", bound="Record")
# For a foreign key that nothing is looked up by.
QUIET: dict[str, Any] = {"on_delete": models.PROTECT, "related_name": "+", "db_index": False}


class RecordQuerySet(models.QuerySet[R]):
    def on(self, day: date) -> Self:
        """In force on a day."""
        return self.confirmed_from(day).filter(since__lte=day)

    def confirmed_from(self, day: date) -> Self:
        """In force on a day or on a later one."""
        return self.standing(day).filter(state=Record.State.CONFIRMED)

    def standing(self, day: date) -> Self:
        """As `confirmed_from`, with those that wait for a confirmation."""
        has_days_left = Q(until=None) | Q(until__gt=day) & Q(until__gt=F("since"))
        return self.filter(has_days_left).exclude(state=Record.State.REFUSED)


class Record(models.Model):
    """One version of something about a firm. A change is a new row, so the old ones are its history."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        CONFIRMED = "confirmed", _("Confirmed")
        REFUSED = "refused", _("Refused or withdrawn")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    since = models.DateField(_("in force from"))
    # The first day on which it is not in force.
    until = models.DateField(_("ended"), null=True, blank=True)
    # The end that somebody gave it. A successor can bring `until` forward from this.
    ends_on = models.DateField(_("end that was given"), null=True, blank=True)
    # Shared by a record and all its changes.
    line = models.UUIDField(_("line of versions"), default=uuid4)
    end_reason = PhraseField(_("why it ended"), blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.CONFIRMED)
    # The version that this one changes, and the one that ended it.
    replaces = models.ForeignKey("self", null=True, blank=True, verbose_name=_("changes"), **QUIET)
    successor = models.ForeignKey("self", null=True, blank=True, verbose_name=_("followed by"), **QUIET)
    recorded_by = models.ForeignKey(User, verbose_name=_("recorded by"), **QUIET)
    recorded_at = models.DateTimeField(_("recorded"), default=clock.now)
    # Where it needs a second party's word.
    case = models.ForeignKey(Case, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("case"))
    confirmed_by = models.ForeignKey(User, null=True, blank=True, verbose_name=_("confirmed by"), **QUIET)

    replaces_id: int | None
    successor_id: int | None
    objects: ClassVar[RecordQuerySet[Self]] = RecordQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        abstract = True

    def is_in_force(self, day: date) -> bool:
        return self.state == self.State.CONFIRMED and self.since <= day and (self.until is None or day < self.until)

    @property
    def is_open(self) -> bool:
        """Whether it can still be changed or ended."""
        has_days_left = self.until is None or self.until > max(self.since, clock.today())
        return self.state == self.State.CONFIRMED and has_days_left

    @property
    def is_to_come(self) -> bool:
        return self.since > clock.today() and self.until != self.since

    @property
    def standing(self) -> tuple[str, str]:
        """Its status today, and the tone to show that in."""
        if self.state != self.State.CONFIRMED:
            return self.get_state_display(), "warn" if self.state == self.State.WAITING else "quiet"
        if self.is_in_force(clock.today()):
            return str(_("In force")), "good"
        return (str(_("To come")), "info") if self.is_to_come else (str(_("Ended")), "quiet")
