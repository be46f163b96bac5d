from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.urls import reverse
from django.utils.translation import gettext as _

from membership.connections.queries import connections
from membership.models import Connector
from membership.queries import people_to_tell
from membership.records.actions import check_day
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.notifications.actions import notify

ACCREDITORS = (Role.MEMBERSHIP_STAFF,)


def _check(company: Connector, before: Connector | None) -> None:
    if company.signed_on and company.signed_on > clock.today():
        raise ValidationError({"signed_on": _("The contract must have been signed already.")})
    if company.ends_on and company.ends_on <= company.accredited_on:
        raise ValidationError({"ends_on": _("Give a day after that of its accreditation.")})
    if before is None:
        return
    if company.ends_on and company.ends_on != before.ends_on:
        check_day("ends_on", company.ends_on)
    own = connections().filter(company=company)
    if not company.contract and own.filter(is_shared=True).exists():
        raise ValidationError({"contract": _("Members share its connection, so it needs its contract.")})
    if company.most_members is not None and (count := own.values("firm").distinct().count()) > company.most_members:
        problem = _("It already connects more firms than that: %(count)d. End their connections first.")
        raise ValidationError({"most_members": problem % {"count": count}})


@transaction.atomic
def save_connector(company: Connector, *, actor: User) -> None:
    """A new one, or a change. The firms that it connects are told when its accreditation is to end."""
    require_role(actor, *ACCREDITORS)
    before = Connector.objects.select_for_update(no_key=True).filter(pk=company.pk or 0).first()
    _check(company, before)
    company.save()
    record(
        "connector.saved", company, actor=actor, before=before and model_to_dict(before), after=model_to_dict(company)
    )
    if before and company.ends_on and company.ends_on != before.ends_on:
        text = phrase("%(company)s is not accredited from %(day)s. Your firm must be connected in another way by then.")
        text %= {"company": company, "day": company.ends_on}
        for firm in {each.firm for each in connections().filter(company=company).select_related("firm")}:
            notify(people_to_tell(firm), text, reverse("records", args=[firm.pk, "connections"]))
