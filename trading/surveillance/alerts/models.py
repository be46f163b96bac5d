from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.rulebook.markets import market_choices
from trading.surveillance.inquiries.models import Inquiry
from trading.surveillance.thresholds.models import Detector


class Alert(models.Model):
    """Not a case, so that it takes no number from a series and has no page that a firm could share."""

    class Status(models.TextChoices):
        NEW = "new", _("New")
        ASSIGNED = "assigned", _("Assigned")
        CLOSED = "closed", _("Closed")
        IN_INQUIRY = "in_inquiry", _("In an inquiry")

    class Outcome(models.TextChoices):
        EXPLAINED = "explained", _("The conduct has an innocent explanation")
        MINOR = "minor", _("Too slight to pursue")
        FALSE_ALARM = "false_alarm", _("The detector misread the trading")
        COVERED = "covered", _("Dealt with elsewhere")

    OPEN = (Status.NEW, Status.ASSIGNED)

    # The detector, instrument, day and subject. It is why nothing is raised twice.
    key = models.CharField(_("key"), max_length=120, unique=True)
    detector = models.CharField(_("detector"), max_length=10, choices=Detector)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", related_name="+", verbose_name=_("instrument")
    )
    firms = models.ManyToManyField(Firm, blank=True, related_name="+", verbose_name=_("firms"))
    rules = ArrayField(models.CharField(max_length=40), verbose_name=_("articles"))
    day = models.DateField(_("day"), db_index=True)
    at = models.DateTimeField(_("moment"))
    seq = models.PositiveBigIntegerField(_("journal entry"))
    figures = models.JSONField(_("figures"), encoder=DjangoJSONEncoder)
    thresholds = models.JSONField(_("thresholds when it was raised"))
    lines = models.JSONField(_("evidence"))
    weight = models.PositiveBigIntegerField(_("amount of the conduct"))
    raised_at = models.DateTimeField(_("raised"), default=clock.now)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.NEW, db_index=True)
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("owner"))
    outcome = models.CharField(_("why it was closed"), max_length=20, choices=Outcome, blank=True)
    inquiry = models.ForeignKey(
        Inquiry, models.PROTECT, null=True, blank=True, related_name="alerts", verbose_name=_("inquiry")
    )

    class Meta:
        verbose_name = _("alert")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(status="in_inquiry", inquiry__isnull=False) | ~Q(status="in_inquiry") & Q(inquiry=None),
                name="alert_knows_its_inquiry",
            )
        ]

    def __str__(self) -> str:
        return f"ALR-{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("alert", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def tone(self) -> str:
        return {"new": "warn", "assigned": "info", "closed": "quiet", "in_inquiry": "bad"}[self.status]


class AlertStep(models.Model):
    alert = models.ForeignKey(Alert, models.PROTECT, related_name="steps", verbose_name=_("alert"))
    at = models.DateTimeField(_("at"), default=clock.now)
    # Empty where a detector acted.
    actor = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("by"))
    # Whose it was after this step.
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("owner"))
    summary = PhraseField(_("summary"))
    body = models.TextField(_("text"), blank=True)

    class Meta:
        verbose_name = _("step of an alert")
        verbose_name_plural = _("steps of alerts")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.summary)
