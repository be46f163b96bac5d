from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.issuers.models import Guarantor, Issuer
from instruments.offers.models import Offer
from instruments.terms.models import OPTIONAL, PRICE, Terms
from membership.models import Firm
from portal.accounts.models import Organisation, User
from portal.casework.models import Case
from portal.language.fields import PhraseField, PhrasesField
from portal.notices.models import Notice
from portal.rulebook.markets import Market, get_market, market_choices


class Listing(models.Model):
    """An application, or a list that staff load, on its way to a Notice."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="listing", verbose_name=_("case"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    # Its rows change instruments that are already listed.
    is_revision = models.BooleanField(_("revision of terms"), default=False)
    # Empty where the venue acts by itself.
    applicant = models.ForeignKey(Organisation, verbose_name=_("applicant"), **OPTIONAL)
    issuer = models.ForeignKey(Issuer, verbose_name=_("issuer"), **OPTIONAL)
    guarantor = models.ForeignKey(Guarantor, verbose_name=_("guarantor"), **OPTIONAL)
    programme = models.ForeignKey("self", verbose_name=_("under the programme of"), **OPTIONAL)
    # The liquidity provider or the specialist of every row, and the segment of those that name none.
    provider = models.ForeignKey(Firm, verbose_name=_("liquidity provider or specialist"), **OPTIONAL)
    segment = models.CharField(_("segment"), max_length=30, blank=True)
    answers = models.JSONField(_("answers"), default=dict)
    offer = models.OneToOneField(Offer, models.SET_NULL, null=True, blank=True, verbose_name=_("offer"))
    # What the reader skipped or assumed.
    notes = PhrasesField(_("notes"), default=list, blank=True)

    signed_by = models.ForeignKey(User, verbose_name=_("signed by"), **OPTIONAL)
    received_on = models.DateField(_("received"), null=True, blank=True)
    derogation = models.TextField(_("derogation asked for"), blank=True)
    # The time limit that applies, once staff have found the application complete, and what a suspension left of it.
    limit = models.CharField(_("time limit"), max_length=40, blank=True)
    confirmed_on = models.DateField(_("found complete"), null=True, blank=True)
    days_left = models.PositiveSmallIntegerField(_("trading days left"), null=True, blank=True)

    first_day = models.DateField(_("takes effect"), null=True, blank=True)
    conditions = models.TextField(_("conditions"), blank=True)
    # By the name of each condition, the reason for waiving it.
    waivers = models.JSONField(_("waivers"), default=dict)
    # The items of the venue's checklist that staff ticked.
    checked = PhrasesField(_("checked"), default=list)
    notice = models.ForeignKey(Notice, verbose_name=_("Notice"), **OPTIONAL)

    class Meta:
        verbose_name = _("listing")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.case)

    @property
    def rules(self) -> Market:
        return get_market(self.market)


class ListingRow(Terms):
    """A lot, an EMS or a tick band that is empty takes its default. In a change, an empty term stays as it is."""

    class Action(models.TextChoices):
        ADMIT = "admit", _("Admit")
        CHANGE = "change", _("Change")
        DELIST = "delist", _("Delist")

    listing = models.ForeignKey(Listing, models.PROTECT, related_name="rows", db_index=False, verbose_name=_("listing"))
    number = models.PositiveIntegerField(_("row"))
    action = models.CharField(_("action"), max_length=10, choices=Action, default=Action.ADMIT)
    # The names of the terms that a change sets, with spaces between them.
    changed = models.CharField(_("what changes"), max_length=400, blank=True)
    reference_price = models.DecimalField(_("reference price"), **PRICE)
    lot = models.PositiveBigIntegerField(_("lot"), null=True, blank=True)
    ems = models.PositiveBigIntegerField(_("EMS"), null=True, blank=True)
    is_included = models.BooleanField(_("included"), default=True)
    refusal = PhraseField(_("why it is left out"), blank=True)
    is_done = models.BooleanField(_("carried out"), default=False)

    class Meta:
        verbose_name = _("row of a listing")
        verbose_name_plural = _("rows of listings")
        ordering = ["number"]
        indexes = [models.Index(fields=["listing", "symbol"]), models.Index(fields=["listing", "is_done", "number"])]
        constraints = [models.UniqueConstraint(fields=["listing", "isin"], name="isin_once_in_a_listing")]


class Consent(models.Model):
    """A third party's word on an application, in a case of its own, so that it sees nothing else of it."""

    class Role(models.TextChoices):
        PROVIDER = "provider", _("Will act as liquidity provider or specialist")
        ISSUER = "issuer", _("Agrees, as their issuer, to the application")

    case = models.OneToOneField(Case, models.PROTECT, related_name="consent", verbose_name=_("case"))
    listing = models.ForeignKey(Listing, models.PROTECT, related_name="consents", verbose_name=_("listing"))
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("asked of"))
    role = models.CharField(_("what is asked"), max_length=10, choices=Role)
    # Of the ISINs that it was asked about. It does not cover others.
    digest = models.CharField(_("SHA-256 of the ISINs"), max_length=64)

    class Meta:
        verbose_name = _("consent")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.organisation}: {self.get_role_display()}"


class Checklist(models.Model):
    """The venue's own conditions, on a market whose rules for companies are not among the texts."""

    market = models.CharField(_("market"), max_length=20, choices=market_choices, unique=True)
    items = models.JSONField(_("items"))

    class Meta:
        verbose_name = _("checklist")

    def __str__(self) -> str:
        return self.get_market_display()
