from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase, worded
from portal.notifications.actions import notify
from trading.surveillance.access import WATCHERS
from trading.surveillance.alerts.models import Alert


def lock_alert(alert: Alert, statuses: Collection[str], *, actor: User) -> None:
    require_role(actor, *WATCHERS)
    alert.refresh_from_db(from_queryset=Alert.objects.select_for_update(no_key=True))
    check_status(alert, statuses)


def check_status(alert: Alert, statuses: Collection[str]) -> None:
    if alert.status not in statuses:
        problem = _("This cannot be done now: the status of %(alert)s is “%(status)s”. Nothing was changed.")
        raise ValidationError(problem % {"alert": alert, "status": alert.get_status_display()})


def move(alert: Alert, status: str, action: str, summary: str, note: str, actor: User) -> None:
    """Under its lock. One that nobody had becomes the actor's."""
    before, alert.status, alert.owner = alert.status, status, alert.owner or actor
    alert.save()
    alert.steps.create(actor=actor, owner=alert.owner, summary=summary, body=note)
    record(f"alert.{action}", alert, actor=actor, before=before, after=status, summary=summary, note=note)


@transaction.atomic
def assign_alert(alert: Alert, *, owner: User, note: str = "", actor: User) -> None:
    lock_alert(alert, Alert.OPEN, actor=actor)
    if not owner.has_role(*WATCHERS):
        raise ValidationError({"owner": _("This person's roles do not let them see alerts.")})
    alert.owner = owner
    move(alert, Alert.Status.ASSIGNED, "assigned", phrase("Assigned to %(name)s") % {"name": owner}, note, actor)
    if owner != actor:
        # Mail leaves the venue, so it says nothing of the firm or the instrument.
        notify([owner], phrase("%(alert)s was assigned to you.") % {"alert": alert}, alert.get_absolute_url())


@transaction.atomic
def close_alert(alert: Alert, *, outcome: str, reason: str, actor: User) -> None:
    lock_alert(alert, Alert.OPEN, actor=actor)
    alert.outcome = outcome
    summary = phrase("Closed: %(outcome)s") % {"outcome": worded(alert.get_outcome_display)}
    move(alert, Alert.Status.CLOSED, "closed", summary, reason, actor)


@transaction.atomic
def reopen_alert(alert: Alert, *, reason: str, actor: User) -> None:
    lock_alert(alert, [Alert.Status.CLOSED], actor=actor)
    alert.outcome, alert.owner = "", actor
    move(alert, Alert.Status.ASSIGNED, "reopened", phrase("Reopened"), reason, actor)
