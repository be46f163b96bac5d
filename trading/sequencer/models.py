from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

# The first partition, which every venue has.
PARTITION = 0


class Partition(models.Model):
    """Who may write a journal, and where it ends."""

    number = models.PositiveSmallIntegerField(_("number"), primary_key=True)
    # Goes up with each new leader. A write under an older one changes no row, and is rolled back.
    epoch = models.PositiveBigIntegerField(_("epoch"), default=0)
    lease_until = models.DateTimeField(_("lease runs until"), null=True, blank=True)
    last_seq = models.PositiveBigIntegerField(_("last entry"), default=0)
    last_link = models.CharField(_("its chain hash"), max_length=64, blank=True)
    # Empty until its first commit. Until then it is given no instrument, and no day waits for it.
    first_day = models.DateField(_("first day"), null=True, blank=True)

    class Meta:
        verbose_name = _("partition")
        ordering = ["number"]

    def __str__(self) -> str:
        return str(self.number)


class JournalEntry(models.Model):
    """A command and its events. The database refuses to change or remove a row.

    Each day has a table of its own behind this one. Read through `journal`, which touches only the days that it needs.
    """

    partition = models.PositiveSmallIntegerField(_("partition"))
    seq = models.PositiveBigIntegerField(_("sequence number"))
    at = models.DateTimeField(_("at"))
    engine_version = models.PositiveSmallIntegerField(_("engine version"))
    format = models.PositiveSmallIntegerField(_("format"), db_default=1)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.DO_NOTHING,
        null=True,
        blank=True,
        db_constraint=False,
        db_index=False,
        related_name="+",
        verbose_name=_("by"),
    )
    # JSON kept as text, because the hash is of these very bytes.
    command = models.TextField(_("command"))
    events = models.TextField(_("events"))
    link = models.CharField(_("chain hash"), max_length=64)

    class Meta:
        verbose_name = _("journal entry")
        verbose_name_plural = _("journal entries")

    def __str__(self) -> str:
        return f"{self.partition}/{self.seq}"


class JournalDay(models.Model):
    """Where a day starts in a partition's journal."""

    partition = models.PositiveSmallIntegerField(_("partition"))
    day = models.DateField(_("day"))
    first_seq = models.PositiveBigIntegerField(_("first entry"), unique=True)

    class Meta:
        verbose_name = _("journal day")
        constraints = [models.UniqueConstraint(fields=["partition", "day"], name="journal_day")]

    def __str__(self) -> str:
        return f"{self.partition}/{self.day}"


class Snapshot(models.Model):
    """The engine's state after one journal entry."""

    partition = models.PositiveSmallIntegerField(_("partition"))
    seq = models.PositiveBigIntegerField(_("sequence number"))
    engine_version = models.PositiveSmallIntegerField(_("engine version"))
    # Where an engine version took over. It is kept for good, since that version's replay starts from it.
    is_baseline = models.BooleanField(_("baseline"), default=False)
    # The last one of each day is kept too, so that a past book is never more than a day's replay away.
    day = models.DateField(_("day"), null=True, blank=True)
    state = models.BinaryField(_("state, compressed"))
    sha256 = models.CharField(_("SHA-256"), max_length=64)

    class Meta:
        verbose_name = _("snapshot")
        constraints = [models.UniqueConstraint(fields=["partition", "seq", "engine_version"], name="snapshot_position")]

    def __str__(self) -> str:
        return f"{self.partition}/{self.seq}"
