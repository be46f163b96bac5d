from __future__ import annotations

from datetime import date

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from portal import clock


class Term(models.Model):
    resolution = models.CharField(_("directors' resolution"), max_length=200)
    starts_on = models.DateField(_("starts"))
    # The first day after it.
    ends_on = models.DateField(_("ends"))

    class Meta:
        verbose_name = _("term of the Appeals Board")
        verbose_name_plural = _("terms of the Appeals Board")
        ordering = ["-starts_on"]

    def __str__(self) -> str:
        return self.resolution


class SeatQuerySet(models.QuerySet["Seat"]):
    def on(self, day: date) -> SeatQuerySet:
        return self.filter(since__lte=day, until__gt=day)


class Seat(models.Model):
    """One person's appointment. Whoever has verified its address, and accepted the invitation, holds it."""

    term = models.ForeignKey(Term, models.PROTECT, related_name="seats", verbose_name=_("term"))
    name = models.CharField(_("name"), max_length=150)
    email = models.EmailField(_("email address"))
    expertise = models.CharField(_("expertise in financial markets"), max_length=300)
    is_chair = models.BooleanField(_("chair"), default=False)
    resolution = models.CharField(_("directors' resolution"), max_length=200)
    since = models.DateField(_("from"))
    # The first day on which it is not held.
    until = models.DateField(_("until"))
    why_vacated = models.TextField(_("why it was vacated"), blank=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="substitute", verbose_name=_("substitute for")
    )

    objects = SeatQuerySet.as_manager()

    class Meta:
        verbose_name = _("seat on the Appeals Board")
        verbose_name_plural = _("seats on the Appeals Board")
        ordering = ["-term__starts_on", "-is_chair", "id"]
        constraints = [models.CheckConstraint(condition=Q(until__gte=F("since")), name="seat_ends_after_it_starts")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_standing(self) -> bool:
        """Held now, or still to come."""
        return self.until > max(self.since, clock.today())

    @property
    def is_vacant(self) -> bool:
        return bool(self.why_vacated) and self.term.ends_on > clock.today() and not hasattr(self, "substitute")

    @property
    def status(self) -> str:
        if self.is_standing:
            return str(_("Sitting") if self.since <= clock.today() else _("To come"))
        return str(_("Vacant") if self.is_vacant else _("Vacated") if self.why_vacated else _("Term over"))

    @property
    def tone(self) -> str:
        return "good" if self.is_standing else "warn" if self.is_vacant else "quiet"
