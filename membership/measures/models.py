from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.records.models import QUIET, Record
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.language.phrases import compose, verbatim
from portal.notifications.actions import send_mail_to
from portal.rulebook.markets import market_choices
from portal.templatetags import figures
from portal.web.vocabulary import term

# The ground of a suspension that carries out a disciplinary decision.
SANCTION = "sanction"
# Those taken against a risk to the market (AIM 1021), which can be appealed.
PRECAUTIONS = ~models.Q(kind="suspension") | models.Q(ground="market_integrity")


class Measure(Record):
    class Kind(models.TextChoices):
        SUSPENSION = "suspension", _("Suspension from trading")
        REQUIREMENT = "requirement", _("Requirement")
        RESTRICTION = "restriction", _("Restricted access")
        LIMIT = "limit", _("Limits on orders")

    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    kind = models.CharField(_("measure"), max_length=20, choices=Kind)
    ground = models.CharField(_("ground"), max_length=30, blank=True)
    rule = models.CharField(_("article"), max_length=40)
    reason = PhraseField(_("reason"))
    # From this day a suspended firm may be excluded.
    review_on = models.DateField(_("to be reviewed"), null=True, blank=True)
    requirement = models.TextField(_("what the firm must do"), blank=True)
    access_code = models.CharField(_("access code that is closed"), max_length=20, blank=True)
    bars_customers = models.BooleanField(_("direct electronic access is closed"), null=True, blank=True)
    most_qty = models.PositiveBigIntegerField(_("largest quantity"), null=True, blank=True)
    most_value = models.PositiveBigIntegerField(_("largest value, in euro"), null=True, blank=True)
    most_per_second = models.PositiveIntegerField(_("most orders a second"), null=True, blank=True)

    class Meta:
        verbose_name = _("measure")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.get_market_display()} ({self.rule})"

    def get_ground_display(self) -> str:
        return str(_("A disciplinary decision")) if self.is_sanction else term(self.ground)

    @property
    def is_sanction(self) -> bool:
        return self.ground == SANCTION


class CloseOut(Record):
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    isin = models.CharField(_("ISIN"), max_length=12)
    side = models.CharField(_("side"), max_length=4, choices=[("buy", _("Buy")), ("sell", _("Sell"))])
    qty = models.PositiveBigIntegerField(_("quantity"))
    reason = models.TextField(_("reason"))

    class Meta:
        verbose_name = _("close-out")

    def __str__(self) -> str:
        return f"{self.get_side_display()} {figures.quantity(self.qty)} {self.isin}"


class ConsobMessage(models.Model):
    rule = models.CharField(_("article"), max_length=40)
    subject = PhraseField(_("subject"))
    body = PhraseField(_("text"))
    prepared_at = models.DateTimeField(_("prepared"), default=clock.now)
    sent_at = models.DateTimeField(_("sent"), null=True, blank=True)
    # Empty where the venue mailed it by itself.
    sent_by = models.ForeignKey(User, null=True, blank=True, verbose_name=_("sent by"), **QUIET)

    class Meta:
        verbose_name = _("message to Consob")
        verbose_name_plural = _("messages to Consob")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.subject)

    def send(self) -> None:
        """By mail, if the venue has set an address. Otherwise it waits for staff to send it their own way."""
        if settings.CONSOB_EMAIL:
            send_mail_to(
                settings.CONSOB_EMAIL, subject=verbatim(self.subject), text=compose("{} ({})", self.body, self.rule)
            )
            self.sent_at = clock.now()
            self.save()
