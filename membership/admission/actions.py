from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.admission.workflow import FIRM, OUTCOMES, STAFF, WORKFLOW, latest_extension
from membership.events import tell_engine
from membership.models import Application, Category, Contact, Firm, Membership, SettlementArrangement
from portal import clock
from portal.accounts.actions import join
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.casework.actions import check_step, lock_case, open_case, propose_decision, review_decision, take_step
from portal.casework.documents import store_document
from portal.casework.models import Decision
from portal.database import lock_until_commit
from portal.files.uploads import Upload
from portal.models import Counter
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation

# Neither refused nor withdrawn.
STANDING = Q(case__closed_at=None) | Q(case__state="admitted")


def may_apply(user: User) -> bool:
    return user.is_unattached or user.has_role(Role.APPLICANT)


@transaction.atomic
def file_request(
    *,
    market: str,
    name: str,
    lei: str,
    address: str,
    category: str,
    authority: str,
    authorisation: Upload | None,
    signatory: str,
    actor: User,
) -> Application:
    """Whoever files a firm's first request becomes the manager of its people."""
    if not may_apply(actor):
        raise PermissionDenied
    rules = get_market(market)
    if category != Category.OWN_ACCOUNT and not (authority and authorisation):
        reason = _("Name the authority that authorised the firm, and attach a copy of the authorisation.")
        raise RuleViolation(rules.articles["request"], reason)
    lock_until_commit("membership requests")
    firm = _firm_of(actor, rules, name=name, lei=lei, address=address)
    title = f"{firm.name}, {rules.name}"
    case = open_case(WORKFLOW, title=title, summary=_("Request for Services filed"), parties=[firm], actor=actor)
    application = Application.objects.create(
        case=case, firm=firm, market=market, category=category, authority=authority, signatory=signatory
    )
    record("membership.requested", application, actor=actor, lei=lei, category=category, signatory=signatory)
    if authorisation:
        store_document(case, authorisation, label=_("Authorisation"), actor=actor)
    return application


def _firm_of(actor: User, rules: Market, *, name: str, lei: str, address: str) -> Firm:
    firm = Firm.objects.filter(pk=actor.organisation_id or 0).first() or Firm()
    standing = Application.objects.filter(STANDING)
    if firm.pk and standing.filter(firm=firm, market=rules.code).exists():
        raise ValidationError(_("Your firm is already a member of this market, or has a request in progress."))
    if standing.filter(firm__lei=lei).exclude(firm=firm.pk or 0).exists():
        raise ValidationError({"lei": _("A firm with this LEI has already applied. Ask a colleague to invite you.")})
    # A firm's identity is settled once staff are working on it.
    if not (firm.pk and standing.filter(firm=firm).exists()):
        firm.name, firm.lei, firm.address = name, lei, address
        firm.save()
    if actor.organisation_id is None:
        join(actor, firm, [Role.APPLICANT], actor=actor)
    return firm


def acknowledge_request(application: Application, *, note: str = "", actor: User) -> None:
    take_step(application.case, "acknowledge", actor=actor, note=note)


@transaction.atomic
def name_compliance_officer(application: Application, *, name: str, email: str, phone: str, actor: User) -> None:
    lock_case(application.case, actor=actor, roles=FIRM, states=["documentation"])
    details = {"name": name, "email": email, "phone": phone}
    post = Contact.Post.COMPLIANCE_OFFICER
    contact = Contact.objects.update_or_create(firm=application.firm, post=post, defaults=details)[0]
    record("membership.officer_named", contact, actor=actor, **details)


@transaction.atomic
def set_settlement(
    application: Application, *, route: str, agent: str, bic: str, account: str, declaration: Upload | None, actor: User
) -> None:
    case = lock_case(application.case, actor=actor, roles=FIRM, states=["documentation"])
    is_indirect = route == SettlementArrangement.Route.INDIRECT
    arrangements = application.firm.settlement_arrangements
    is_declared = arrangements.filter(market=application.market, route=route, agent=agent).exists()
    if is_indirect and not (agent and (declaration or is_declared)):
        reason = _("Name the settlement agent, and attach the declaration that both firms signed.")
        raise RuleViolation(application.rules.articles["indirect_settlement"], reason)
    details = {"route": route, "agent": agent if is_indirect else "", "bic": bic, "account": account}
    arrangement = arrangements.update_or_create(market=application.market, defaults=details)[0]
    record("membership.settlement_set", arrangement, actor=actor, **details)
    if is_indirect and declaration:
        store_document(case, declaration, label=_("Settlement agent's declaration"), actor=actor)


@transaction.atomic
def complete_documentation(application: Application, *, actor: User) -> None:
    """Starts the time to decide."""
    take_step(application.case, "complete", actor=actor)
    application.completed_on = clock.today()
    application.save(update_fields=["completed_on"])


@transaction.atomic
def extend_review(application: Application, *, until: date, reason: str, actor: User) -> None:
    """Extend the time to decide: once, and by a month at most."""
    case = lock_case(application.case, actor=actor, roles=STAFF)
    check_step(case, WORKFLOW.transitions["extend"], actor)
    latest = latest_extension(case)
    if case.deadline is None or not case.deadline < until <= latest.day:
        problem = _("The new deadline must be after %(current)s, and no later than %(latest)s.")
        days = {"current": date_format(case.deadline or until), "latest": date_format(latest.day)}
        raise RuleViolation(latest.rule, problem % days)
    case.deadline, case.reminded_on = until, None
    case.save()
    note = _("New deadline: %(day)s. %(reason)s") % {"day": date_format(until), "reason": reason}
    take_step(case, "extend", actor=actor, note=note)
    application.extended_until = until
    application.save(update_fields=["extended_until"])


def propose(application: Application, *, outcome: str, reasons: str, actor: User) -> Decision:
    if outcome not in OUTCOMES:
        raise ValidationError({"outcome": _("Choose whether to admit or to refuse.")})
    return propose_decision(application.case, "propose", outcome=outcome, reasons=reasons, actor=actor)


def send_back(decision: Decision, *, note: str, actor: User) -> None:
    review_decision(decision, "send_back", approve=False, note=note, actor=actor)


@transaction.atomic
def approve(decision: Decision, *, actor: User) -> None:
    review_decision(decision, "approve", approve=True, actor=actor)
    if decision.outcome == "admitted":
        _admit(decision.case.application, actor)


def _admit(application: Application, actor: User) -> None:
    membership = Membership.objects.create(firm=application.firm, market=application.market, admitted_on=clock.today())
    code = membership.codes.create(code=f"{application.rules.mic}{Counter.next('access-code'):05d}")
    record("membership.admitted", membership, actor=actor, case=application.case.reference, access_code=code.code)
    tell_engine(membership, actor=actor)
