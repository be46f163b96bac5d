from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from instruments.issuers.models import Guarantor, Issuer
from instruments.terms.models import OPTIONAL, Instrument
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.notices.models import Notice
from portal.web.vocabulary import term


class Filing(models.Model):
    """Technical information about an instrument or, with none, about an issuer."""

    kind = models.CharField(_("kind"), max_length=30)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="filings", verbose_name=_("instrument")
    )
    issuer = models.ForeignKey(
        Issuer, models.PROTECT, null=True, blank=True, related_name="filings", verbose_name=_("issuer")
    )
    guarantor = models.ForeignKey(Guarantor, verbose_name=_("about its guarantor"), **OPTIONAL)
    # The day that it is about: the end of a financial year, of a coupon's period, and so on.
    day = models.DateField(_("day"))
    details = models.JSONField(_("details"), encoder=DjangoJSONEncoder)
    summary = PhraseField(_("what it says"))
    rule = models.CharField(_("article"), max_length=40, blank=True)
    due_on = models.DateField(_("due"), null=True, blank=True)
    filed_on = models.DateField(_("filed"), default=clock.today)
    filed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("filed by"))

    class Meta:
        verbose_name = _("filing")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.instrument or self.guarantor or self.issuer}"

    def get_kind_display(self) -> str:
        return term(self.kind)

    @property
    def days_late(self) -> int:
        return max((self.filed_on - self.due_on).days, 0) if self.due_on else 0


class Event(models.Model):
    """An entry of the public calendar. Its `terms`, if it has any, are set on its day."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="events", verbose_name=_("instrument"))
    day = models.DateField(_("day"), db_index=True)
    kind = models.CharField(_("kind"), max_length=30)
    summary = PhraseField(_("what happens"))
    notice = models.ForeignKey(Notice, verbose_name=_("Notice"), **OPTIONAL)
    filing = models.ForeignKey(Filing, verbose_name=_("filing"), **OPTIONAL)
    terms = models.JSONField(_("new terms"), default=dict, encoder=DjangoJSONEncoder)
    is_pending = models.BooleanField(_("its terms are yet to be set"), default=False)

    class Meta:
        verbose_name = _("event")
        ordering = ["day", "id"]
        indexes = [models.Index(fields=["day", "id"], condition=Q(is_pending=True), name="pending_events")]

    def __str__(self) -> str:
        return f"{self.instrument}: {self.get_kind_display()}"

    def get_kind_display(self) -> str:
        return term(self.kind)
