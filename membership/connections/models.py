from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.records.models import Record


class Connector(models.Model):
    """An accredited company. With a contract it is a Service Provider, whose connection members can share."""

    name = models.CharField(_("legal name"), max_length=200)
    lei = models.CharField(_("LEI"), max_length=20, unique=True)
    accredited_on = models.DateField(_("accredited from"))
    ends_on = models.DateField(_("first day without accreditation"), null=True, blank=True)
    contract = models.CharField(_("contract's reference"), max_length=100, blank=True)
    signed_on = models.DateField(_("contract signed"), null=True, blank=True)
    most_members = models.PositiveIntegerField(_("most members that it may connect"), null=True, blank=True)
    offers_other_services = models.BooleanField(_("may also run members' other systems"), default=False)

    class Meta:
        verbose_name = _("accredited company")
        verbose_name_plural = _("accredited companies")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Connection(Record):
    company = models.ForeignKey(Connector, models.PROTECT, related_name="+", verbose_name=_("company"))
    is_shared = models.BooleanField(_("shared with other members"), default=False)

    class Meta:
        verbose_name = _("connection")

    def __str__(self) -> str:
        return _("Connected by %(company)s") % {"company": self.company}
