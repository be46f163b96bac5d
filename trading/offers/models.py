from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.casework.models import Case
from trading.orders.models import Order


class CancellationRequest(models.Model):
    """A member asks the venue to cancel its acceptance of a takeover bid."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="cancellation", verbose_name=_("case"))
    order = models.ForeignKey(Order, models.PROTECT, related_name="cancellations", verbose_name=_("order"))

    class Meta:
        verbose_name = _("request to cancel an acceptance")
        verbose_name_plural = _("requests to cancel acceptances")

    def __str__(self) -> str:
        return str(self.case)
