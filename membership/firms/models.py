from __future__ import annotations

from datetime import date

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import Organisation
from portal.language.fields import PhraseField
from portal.outbox.events import is_effective
from portal.rulebook.markets import Market, get_market, market_choices


class Firm(Organisation):
    """Its name and address here are today's. `FirmDetails` holds their history."""

    # Not unique: anyone can file under an LEI, and a refused filing must not lock its true holder out.
    lei = models.CharField(_("LEI"), max_length=20, db_index=True)
    address = models.TextField(_("registered office"))
    last_event = models.PositiveBigIntegerField(_("last event for the engine"), default=0)

    class Meta:
        verbose_name = _("firm")

    def get_absolute_url(self) -> str:
        return reverse("firm", args=[self.pk])

    def lock(self) -> None:
        """Every change to a firm's records and memberships takes this first."""
        self.refresh_from_db(from_queryset=Firm.objects.select_for_update(no_key=True, of=["self"]))

    @property
    def is_effective(self) -> bool:
        """Whether the engine enforces what its records say."""
        return is_effective(self.last_event)


class MembershipQuerySet(models.QuerySet["Membership"]):
    def on(self, day: date) -> MembershipQuerySet:
        return self.filter(Q(ends_on=None) | Q(ends_on__gt=day), admitted_on__lte=day)


class Membership(models.Model):
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="memberships", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    admitted_on = models.DateField(_("admitted"))
    conditions = models.TextField(_("conditions of its admission"), blank=True)
    # Empty until a technical check has set it.
    starts_on = models.DateField(_("starts trading"), null=True, blank=True)
    # The first day on which it is no member.
    ends_on = models.DateField(_("ends"), null=True, blank=True)
    end_rule = models.CharField(_("ends under"), max_length=40, blank=True)
    end_reason = PhraseField(_("why it ends"), blank=True)
    has_resigned = models.BooleanField(_("at its own request"), default=False)
    periods_announced = models.JSONField(_("periods of suspension that were announced"), default=list)
    is_wound_up = models.BooleanField(_("its records have ended"), default=False)

    objects = MembershipQuerySet.as_manager()

    class Meta:
        verbose_name = _("membership")
        ordering = ["firm__name", "market"]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "market"], condition=Q(ends_on=None), name="one_membership_per_market"
            )
        ]

    def __str__(self) -> str:
        return f"{self.firm}, {self.rules.name}"

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def can_be_postponed(self) -> bool:
        return self.has_resigned and bool(self.rules.option("resignation_postponement", on=clock.today()))
