from dataclasses import dataclass

from django.db.models import QuerySet

from membership.admission.eligibility import admission_option
from membership.admission.models import Application
from membership.admission.sections import Section, sections_of
from membership.firms.models import Firm, Membership
from membership.queries import FIRM_MANAGERS, member_markets, open_applications
from portal import clock
from portal.accounts.models import User
from portal.rulebook.markets import Market, all_markets
from portal.rulebook.time_limits import TimeLimit
from portal.web.vocabulary import term

# The one item of staff's checklist that is not a section.
REQUEST = "request"


def may_apply(user: User) -> bool:
    return user.is_unattached or user.has_role(*FIRM_MANAGERS)


def own_firm(user: User) -> Firm | None:
    return Firm.objects.filter(pk=user.organisation_id or 0).first()


def draft_of(firm: Firm | None) -> Application | None:
    return open_applications(firm).filter(case__state="draft").first() if firm and firm.pk else None


def signed_applications(firm: Firm) -> QuerySet[Application]:
    return open_applications(firm).exclude(case__state="draft")


def is_standing(firm: Firm | None) -> bool:
    """Whether it is a member, or staff are working on it. Its name and LEI are then settled."""
    return bool(firm and firm.pk and (member_markets(firm) or signed_applications(firm).exists()))


def standing_firm_with(lei: str) -> Firm | None:
    return next(filter(is_standing, Firm.objects.filter(lei=lei)), None)


def markets_open_to(firm: Firm | None) -> list[Market]:
    taken = {market.code for market in member_markets(firm)} if firm and firm.pk else set()
    taken.update(*(each.live_markets for each in (signed_applications(firm) if firm and firm.pk else [])))
    return [market for market in all_markets().values() if market.code not in taken]


def last_admission(firm: Firm | None) -> Application | None:
    """The application that a member's simplified request builds on."""
    if not (firm and firm.pk and member_markets(firm)):
        return None
    decided = firm.applications.filter(case__decisions__status="approved", case__decisions__outcome="admitted")
    return decided.first()


def yet_to_start(application: Application) -> QuerySet[Membership]:
    return application.firm.memberships.on(clock.today()).filter(market__in=application.markets, starts_on=None)


def needs_acknowledgement(application: Application) -> bool:
    return any(admission_option(market, "acknowledgement") for market in application.rulebooks)


def time_limits(application: Application, name: str) -> list[TimeLimit]:
    """Those of its markets that have one."""
    today = clock.today()
    return [market.time_limit(name, on=today) for market in application.rulebooks if market.find(name, on=today)]


def asks_for_exemption(sections: dict[str, Section]) -> bool:
    return "internal_audit" in sections and sections["internal_audit"].says("audit") == "exemption"


def unchecked(application: Application) -> list[str]:
    return [name for name in (REQUEST, *sections_of(application)) if name not in application.checked]


@dataclass(frozen=True)
class Change:
    section: str
    question: str
    before: str
    after: str


def latest_changes(application: Application) -> list[Change] | None:
    """Between the last two filings. None if there has been only one."""
    filings = list(application.filings.all()[:2])
    if len(filings) < 2:
        return None
    new, old = (dict(filing.sections) for filing in filings)
    changes = []
    for name in {**new, **old}:
        before, after = old.get(name, []), new.get(name, [])
        for question in dict.fromkeys(question for question, _answer in (*after, *before)):
            gone = [pair[1] for pair in before if pair[0] == question and pair not in after]
            come = [pair[1] for pair in after if pair[0] == question and pair not in before]
            if gone or come:
                changes.append(Change(term(name), question, "\n".join(gone), "\n".join(come)))
    return changes
