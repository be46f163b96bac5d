"""What a request for appointments and a notice to cease share: their page, their checks and their Notice."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from instruments.models import Instrument, ProviderRequest
from instruments.providers.due import follow_dates
from instruments.providers.queries import UNDERTAKERS, losing_their_provider, roles_on
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.language.phrases import Phrase, phrase, worded
from portal.notices.actions import publish_notice
from portal.web.vocabulary import term

MOST_SHOWN = 100


def check_party(firm: Firm, instruments: Sequence[Instrument], role: str, actor: User) -> dict[str, Any]:
    """That the firm or the issuer is acting, in a role that the instruments' one market has. Gives that role's row."""
    is_issuer = actor.has_role(Role.ISSUER) and all(each.issuer_id == actor.organisation_id for each in instruments)
    if not is_issuer and not (actor.has_role(*UNDERTAKERS) and actor.organisation_id == firm.pk):
        raise PermissionDenied
    if len({each.market for each in instruments}) != 1:
        raise ValidationError({"instruments": _("Give instruments of one market.")})
    market = instruments[0].rules
    roles = roles_on(market, clock.today())
    offered = [name for name, row in roles.items() if not is_issuer or row["issuer"] != "has_no_part"]
    if role not in offered:
        problem = _("On %(market)s, choose one of: %(roles)s.")
        raise ValidationError({"role": problem % {"market": market.name, "roles": ", ".join(map(term, offered))}})
    return roles[role]


def title_of(firm: Firm, role: str, instruments: Sequence[Instrument]) -> str:
    what = instruments[0].symbol if len(instruments) == 1 else _("%(count)d instruments") % {"count": len(instruments)}
    return f"{firm} · {term(role)} · {what}"[:300]


def page_of(case: Case, viewer: User) -> dict[str, Any]:
    request = case.provider_request
    losing = losing_their_provider().filter(provider_requests=request) if case.kind == "cessation" else None
    return {
        "asked": request,
        "instruments": request.instruments.all()[:MOST_SHOWN],
        "count": request.instruments.count(),
        "losing": losing and losing.count(),
    }


def announce(request: ProviderRequest, title: Phrase, body: Phrase, *, day: date, rule: str, actor: User) -> None:
    """Then do what is already due. Call it last, since it takes the outbox's lock."""
    instruments = list(request.instruments.all())
    facts = {"firm": request.firm, "role": worded(lambda: term(request.role).lower()), "day": day}
    annex: list[list[str]] = [[phrase("ISIN"), phrase("Name")], *([each.isin, each.name] for each in instruments)]
    notice = publish_notice(
        market=request.market, rule=rule, title=(title % facts), body=body % facts, annex=annex, actor=actor
    )
    notice.instruments.add(*instruments)
    follow_dates([each.pk for each in instruments])
