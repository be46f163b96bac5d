from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _


class ReportedOrder(models.Model):
    """An order as a FIX session was last told of it, which the table of orders may have left behind."""

    # The session's number, or a name for its orders on a test venue.
    ledger = models.CharField(_("ledger"), max_length=40, db_collation="C")
    number = models.BigIntegerField(_("order"))
    client_id = models.CharField(_("client's id"), max_length=64, db_collation="C")
    # Empty until a replace or a cancel gives it another.
    first_id = models.CharField(_("client's first id"), max_length=64, blank=True, db_collation="C")
    ended_on = models.DateField(_("ended"), null=True, blank=True)
    state = models.TextField(_("state"))

    class Meta:
        verbose_name = _("order reported by FIX")
        verbose_name_plural = _("orders reported by FIX")
        constraints = [models.UniqueConstraint(fields=["ledger", "number"], name="reported_order")]
        indexes = [
            models.Index(fields=["ledger", "ended_on"], name="reported_end"),
            models.Index(fields=["ledger", "client_id"], name="reported_client_id"),
            models.Index(fields=["ledger", "first_id"], condition=~Q(first_id=""), name="reported_first_id"),
        ]

    def __str__(self) -> str:
        return f"{self.ledger}/{self.number}"
