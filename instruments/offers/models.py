from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from portal import clock
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.markets import get_market, market_choices


class Offer(models.Model):
    class Kind(models.TextChoices):
        DISTRIBUTION = "distribution", _("Distribution")
        TAKEOVER = "takeover", _("Takeover bid in cash")
        EXCHANGE = "exchange", _("Takeover bid paid wholly or partly in securities")
        RIGHTS = "rights", _("Offer of unexercised rights")

    class Outcome(models.TextChoices):
        ENDED = "ended", _("Ended")
        ISSUED = "issued", _("The issue took place")
        VOID = "void", _("The issue failed, and its contracts are void")

    # Empty while it is part of an application.
    instrument = models.ForeignKey(
        "instruments.Instrument",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="offers",
        verbose_name=_("instrument"),
    )
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"))
    qty = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), max_digits=15, decimal_places=6, null=True, blank=True)
    dealer = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("appointed member"))
    members = ArrayField(models.BigIntegerField(), default=list, blank=True, verbose_name=_("open only to"))
    criteria = models.TextField(_("how those members were chosen"), blank=True)
    decision_day = models.DateField(_("the issuer decides on"), null=True, blank=True)
    settlement_date = models.DateField(_("settlement date"), null=True, blank=True)
    bidder = models.CharField(_("bidder"), max_length=200, blank=True)
    securities = models.CharField(_("securities given in exchange"), max_length=300, blank=True)
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome, blank=True)

    class Meta:
        verbose_name = _("offer")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.get_kind_display()

    def get_members_display(self) -> str:
        return (
            ", ".join(Firm.objects.filter(pk__in=self.members).values_list("name", flat=True)) if self.members else ""
        )

    @property
    def rule(self) -> str:
        return get_market(self.market).articles[self.Kind.TAKEOVER if self.kind == self.Kind.EXCHANGE else self.kind]

    @property
    def days(self) -> list[date]:
        days = (self.first_day + ONE_DAY * count for count in range((self.last_day - self.first_day).days + 1))
        return [day for day in days if get_market(self.market).calendar.is_open(day)]

    @property
    def has_own_book(self) -> bool:
        return self.kind != self.Kind.RIGHTS and not self.outcome and clock.today() <= self.last_day
