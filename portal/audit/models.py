import hashlib
import json

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.rulebook.calendars import to_microseconds


class AuditEntry(models.Model):
    """Who did what. The database refuses to change or remove a row."""

    at = models.DateTimeField(_("at"), db_index=True)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("by")
    )
    action = models.CharField(_("action"), max_length=80)
    subject_type = models.CharField(_("kind of record"), max_length=80)
    subject_id = models.CharField(_("record id"), max_length=80)
    subject = models.TextField(_("record"))
    details = models.JSONField(_("details"))
    # Set at once, so that a change shows even before the row is sealed into the chain.
    digest = models.CharField(_("SHA-256"), max_length=64)

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit entries")
        ordering = ["-id"]
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"

    def content_digest(self) -> str:
        who = [to_microseconds(self.at), self.actor_id, self.action]
        content = [*who, self.subject_type, self.subject_id, self.subject, self.details]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class Unsealed(models.Model):
    """The sealer's queue. Ids do not commit in order, so "after the last one sealed" would miss rows."""

    entry = models.OneToOneField(AuditEntry, models.PROTECT, primary_key=True, verbose_name=_("audit entry"))

    class Meta:
        verbose_name = _("entry waiting for its seal")
        verbose_name_plural = _("entries waiting for their seal")

    def __str__(self) -> str:
        return str(self.pk)


class Seal(models.Model):
    """One link of the hash chain. Append-only, like the entries."""

    position = models.PositiveBigIntegerField(_("position"), primary_key=True)
    entry = models.OneToOneField(AuditEntry, models.PROTECT, verbose_name=_("audit entry"))
    link = models.CharField(_("chain hash"), max_length=64)

    class Meta:
        verbose_name = _("seal")

    def __str__(self) -> str:
        return str(self.position)


class ChainHead(models.Model):
    """Where the chain ends, so that links cut from its end are missed. The sealer locks this one row."""

    position = models.PositiveBigIntegerField(_("position"), default=0)
    link = models.CharField(_("chain hash"), max_length=64, blank=True)

    class Meta:
        verbose_name = _("chain head")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_audit_chain")]

    def __str__(self) -> str:
        return self.link
