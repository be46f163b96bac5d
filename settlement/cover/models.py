from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from settlement.contracts.models import QUIET


class CoverDuty(models.Model):
    """A period in which a firm was failing to deliver an instrument."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    instrument = models.ForeignKey(Instrument, to_field="isin", verbose_name=_("instrument"), **QUIET)
    rule = models.CharField(_("article"), max_length=40)
    began_at = models.DateTimeField(_("warned"), default=clock.now)
    ended_at = models.DateTimeField(_("ended"), null=True, blank=True)

    class Meta:
        verbose_name = _("duty to cover sales")
        verbose_name_plural = _("duties to cover sales")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["firm", "instrument"], condition=Q(ended_at=None), name="one_cover_duty")
        ]

    def __str__(self) -> str:
        return f"{self.firm} · {self.instrument.symbol}"

    @property
    def declaration_url(self) -> str:
        return reverse("cover_declare", args=[self.pk])

    @property
    def warning(self) -> str:
        text = _(
            "Your firm is failing to deliver %(symbol)s. "
            "It may sell more only with cover for the settlement day (%(rule)s)."
        )
        return text % {"symbol": self.instrument.symbol, "rule": self.rule}


class CoverDeclaration(models.Model):
    """The firm's word. Each adds to those before it."""

    class Source(models.TextChoices):
        HELD = "held", _("Held by the firm or its client")
        BORROWED = "borrowed", _("Borrowed")
        BOUGHT = "bought", _("Bought, to settle in time")
        OTHER = "other", _("Another arrangement")

    duty = models.ForeignKey(CoverDuty, models.PROTECT, related_name="declarations", verbose_name=_("duty"))
    qty = models.PositiveBigIntegerField(_("quantity"))
    source = models.CharField(_("form of cover"), max_length=10, choices=Source)
    details = models.TextField(_("details"))
    declared_by = models.ForeignKey(User, verbose_name=_("declared by"), **QUIET)
    declared_at = models.DateTimeField(_("declared"), default=clock.now)

    class Meta:
        verbose_name = _("declaration of cover")
        verbose_name_plural = _("declarations of cover")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.duty}: {self.qty}"
