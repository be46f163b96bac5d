from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.forms import model_to_dict
from django.utils.translation import gettext as _

from instruments.issuers.queries import LISTERS, live_instruments
from instruments.models import Guarantor, Issuer
from portal.accounts.actions import join
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation


def require_issuer(issuer: Issuer, actor: User) -> None:
    """Its own people, or listing staff on its behalf."""
    if not (actor.has_role(*LISTERS) or (actor.has_role(Role.ISSUER) and actor.organisation_id == issuer.pk)):
        raise PermissionDenied


@transaction.atomic
def save_issuer(issuer: Issuer, *, holders_agree: bool = False, actor: User) -> Issuer:
    """Whoever registers a new one becomes its first user. An LEI is taken only once instruments are listed under it."""
    lock_until_commit("issuers")
    before = Issuer.objects.filter(pk=issuer.pk or 0).first()
    if before:
        require_issuer(before, actor)
        _check_settled(before, issuer, holders_agree)
    elif not actor.is_unattached:
        raise PermissionDenied
    if live_instruments().filter(~Q(issuer=issuer.pk or 0), issuer__lei=issuer.lei).exists():
        raise ValidationError({"lei": _("An issuer with this LEI is already here. Ask a colleague to invite you.")})
    issuer.save()
    if before is None:
        join(actor, issuer, [Role.ISSUER], actor=actor)
    elif before.name != issuer.name:
        issuer.instruments.update(issuer_name=issuer.name)
    record("issuer.saved", issuer, actor=actor, holders_agree=holders_agree, **model_to_dict(issuer))
    return issuer


def _check_settled(before: Issuer, after: Issuer, holders_agree: bool) -> None:
    markets = [
        get_market(code) for code in set(live_instruments().filter(issuer=before).values_list("market", flat=True))
    ]
    if markets and before.lei != after.lei:
        raise ValidationError({"lei": _("The LEI cannot change while instruments are listed under it.")})
    for market in markets if before.language != after.language and not holders_agree else []:
        if rule := market.articles.get("disclosure_language"):
            raise RuleViolation(rule, _("The language of disclosure can change only if the holders agree."))


@transaction.atomic
def save_guarantor(guarantor: Guarantor, *, actor: User) -> None:
    require_issuer(guarantor.issuer, actor)
    guarantor.save()
    record("guarantor.saved", guarantor, actor=actor, **model_to_dict(guarantor))
