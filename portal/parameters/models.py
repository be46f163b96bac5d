from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.casework.models import Case
from portal.notices.models import Notice
from portal.rulebook.markets import Parameter, market_choices


class ParameterChange(models.Model):
    """Once its Notice is out, it is a further dated version of the parameter in its market's file."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="parameter_change", verbose_name=_("case"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    key = models.CharField(_("parameter"), max_length=80)
    day = models.DateField(_("applies from"))
    rule = models.CharField(_("article"), max_length=40)
    before = models.JSONField(_("value before"))
    value = models.JSONField(_("value"))
    is_placeholder = models.BooleanField(_("placeholder"), default=False)
    notice = models.ForeignKey(
        Notice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Notice")
    )

    class Meta:
        verbose_name = _("change of a parameter")
        verbose_name_plural = _("changes of parameters")

    def __str__(self) -> str:
        return str(self.case)

    def as_parameter(self) -> Parameter:
        source = _("Notice %(notice)s") % {"notice": self.notice} if self.notice else ""
        return Parameter(self.rule, self.value, self.day, source, self.is_placeholder)
