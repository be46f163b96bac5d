from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation
from settlement.access import ACTORS, STAFF
from settlement.balances.instructing import store
from settlement.balances.models import Balance
from settlement.contracts.routes import Routes
from settlement.fails.checks import lock_as_party, parties_of
from settlement.fails.following import follow
from settlement.locking import lock_balances


@transaction.atomic
def allow_partial(balance: Balance, *, actor: User) -> None:
    """Its instruction is entered again, so that as much settles as can (ExtraMOT Sec.141.1)."""
    lock_as_party(balance, actor)
    rule = balance.terms.rules.articles["partial_settlement"]
    receiver, deliverer = parties_of(balance, rule)
    if receiver.pk != actor.organisation_id:
        raise RuleViolation(rule, _("Only the firm that is owed the securities can agree to take a part."))
    if balance.allows_partial:
        raise ValidationError(_("It may already settle in part. Nothing was changed."))
    balance.allows_partial = True
    store(balance)
    record("balance.partial_allowed", balance, actor=actor)
    text = phrase("%(firm)s takes delivery in parts under %(balance)s (%(rule)s).")
    told = User.objects.with_role([*ACTORS, *STAFF], [deliverer])
    notify(told, text % {"firm": receiver, "balance": balance, "rule": rule}, balance.get_absolute_url())


@transaction.atomic
def instruct_again(balance: Balance, *, reason: str, actor: User) -> None:
    """With each party's account as it is today, since a wrong one is the usual cause."""
    require_role(actor, *STAFF)
    lock_balances()
    balance.refresh_from_db()
    if not balance.is_stopped:
        raise ValidationError(_("Its instruction has not been stopped. Nothing was changed."))
    terms, parties = balance.terms, (balance.buyer_id, balance.seller_id)
    routes = Routes(parties)
    balance.buyer_route, balance.seller_route = (
        routes.settlement(firm, terms.market, terms.segment, clock.today()) for firm in parties
    )
    balance.is_stopped = False
    store(balance)
    follow(balance)
    record("balance.instructed_again", balance, actor=actor, reason=reason)
