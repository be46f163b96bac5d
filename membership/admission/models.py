from functools import cached_property
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from membership.records.models import QUIET
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case, Decision
from portal.language.fields import PhrasesField
from portal.rulebook.markets import Market, get_market, market_choices


class Category(models.TextChoices):
    """The letters of AIM Sec.100.1."""

    ITALIAN = "a", _("Intermediary authorised under Italian law")
    EU = "b", _("Bank or investment firm authorised in another country")
    THIRD_COUNTRY = "c", _("Registered or authorised firm from outside the EU")
    OTHER_AUTHORISED = "d", _("Other authorised EU entity, such as an insurer, asset manager or pension fund")
    OWN_ACCOUNT = "e", _("Company that trades only on its own account, and needs no authorisation")


class Application(models.Model):
    class Signer(models.TextChoices):
        REPRESENTATIVE = "legal_representative", _("The firm's legal representative")
        AUTHORISED = "authorised_person", _("A person authorised to sign for the firm")

    case = models.OneToOneField(Case, models.PROTECT, related_name="application", verbose_name=_("case"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="applications", verbose_name=_("firm"))
    markets = ArrayField(models.CharField(max_length=20), verbose_name=_("markets"))
    refused = ArrayField(models.CharField(max_length=20), default=list, verbose_name=_("markets that refused it"))
    eligibility = models.JSONField(_("answers to the eligibility check"), default=dict)
    is_simplified = models.BooleanField(_("simplified request"), default=False)
    is_on_paper = models.BooleanField(_("filed on paper"), default=False)
    category = models.CharField(_("category"), max_length=1, choices=Category)
    is_outside_eu = models.BooleanField(_("established outside the EU"), default=False)
    # Of an own-account firm from outside the EU, the one that has an agreement with Consob.
    authority = models.CharField(_("supervisory authority"), max_length=200, blank=True)
    authorisation_hash = models.CharField(_("SHA-256 of the authorisation"), max_length=64, blank=True)
    # As they were signed.
    name = models.CharField(_("firm"), max_length=200)
    address = models.TextField(_("registered office"))
    vat_number = models.CharField(_("VAT number"), max_length=30, blank=True)
    group_lei = models.CharField(_("LEI of its group's parent"), max_length=20, blank=True)

    signatory = models.CharField(_("signed by"), max_length=150, blank=True)
    signs_as = models.CharField(_("signed as"), max_length=30, choices=Signer, blank=True)
    # On paper, this is whoever entered it, and the hash is that of the scan.
    signed_by = models.ForeignKey(User, null=True, blank=True, verbose_name=_("from the account of"), **QUIET)
    signed_at = models.DateTimeField(_("signed"), null=True, blank=True)
    signed_hash = models.CharField(_("SHA-256 of what was signed"), max_length=64, blank=True)

    # The sections that the firm may change now, and those that staff have found in order.
    editable_sections = ArrayField(models.CharField(max_length=30), default=list, verbose_name=_("open sections"))
    checked = ArrayField(models.CharField(max_length=30), default=list, verbose_name=_("checked by staff"))
    completed_on = models.DateField(_("documentation completed"), null=True, blank=True)
    extended_until = models.DateField(_("review extended to"), null=True, blank=True)

    class Meta:
        verbose_name = _("application")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.case} {self.case.title}"

    @property
    def rulebooks(self) -> list[Market]:
        return [get_market(code) for code in self.markets]

    @property
    def live_markets(self) -> list[str]:
        return [code for code in self.markets if code not in self.refused]

    @cached_property
    def last_filing(self) -> dict[str, Any]:
        filing = self.filings.first()
        return dict(filing.sections) if filing else {}

    def get_markets_display(self) -> str:
        return ", ".join(market.name for market in self.rulebooks)

    @property
    def is_unrecognised_foreigner(self) -> bool:
        return self.is_outside_eu and self.category == Category.EU

    def article(self, name: str) -> str:
        """For a step that all markets share, the article of the first that it asks for."""
        return self.rulebooks[0].articles[name]


class SectionAnswer(models.Model):
    application = models.ForeignKey(Application, models.PROTECT, related_name="answers", verbose_name=_("application"))
    section = models.CharField(_("section"), max_length=30)
    # As typed, so that an unfinished section comes back as it was left.
    typed = models.JSONField(_("answers"), default=dict)
    attachments = models.JSONField(_("attachments"), default=list)
    version = models.PositiveIntegerField(_("version"), default=0)
    saved_by = models.ForeignKey(User, verbose_name=_("saved by"), **QUIET)
    saved_at = models.DateTimeField(_("saved"), default=clock.now)

    class Meta:
        verbose_name = _("section of the documentation")
        verbose_name_plural = _("sections of the documentation")
        constraints = [models.UniqueConstraint(fields=["application", "section"], name="one_answer_per_section")]

    def __str__(self) -> str:
        return f"{self.application.case} {self.section}"


class Filing(models.Model):
    """The documentation in words, as it was each time that it was sent."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="filings", verbose_name=_("application"))
    # In order, each section's name with its pairs of a question and an answer.
    sections = PhrasesField(_("sections"))
    sent_by = models.ForeignKey(User, verbose_name=_("sent by"), **QUIET)
    sent_at = models.DateTimeField(_("sent"), default=clock.now)

    class Meta:
        verbose_name = _("filing")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.application.case)


class Verdict(models.Model):
    """What a decision says of one market."""

    decision = models.ForeignKey(Decision, models.PROTECT, related_name="verdicts", verbose_name=_("decision"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    is_admitted = models.BooleanField(_("admitted"))
    conditions = models.TextField(_("conditions"), blank=True)

    class Meta:
        verbose_name = _("verdict")
        ordering = ["id"]

    def __str__(self) -> str:
        if self.is_admitted and self.conditions:
            return _("Admitted, on these conditions: %(conditions)s") % {"conditions": self.conditions}
        return str(_("Admitted") if self.is_admitted else _("Refused"))
