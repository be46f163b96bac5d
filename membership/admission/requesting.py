"""Drafting and signing a Request for Services, in the portal or on paper."""

from collections.abc import Collection
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.admission import letters
from membership.admission.eligibility import Eligibility, foreign_category
from membership.admission.models import Application, Category
from membership.admission.queries import (
    draft_of,
    is_standing,
    last_admission,
    markets_open_to,
    may_apply,
    own_firm,
    standing_firm_with,
)
from membership.admission.workflow import FIRM, STAFF, WORKFLOW
from membership.firms.models import Firm
from membership.people.models import FirmDetails
from membership.records.actions import begin
from membership.records.versions import cut_short
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.actions import invite_to, join
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.casework.actions import lock_case, open_case, take_step
from portal.casework.documents import store_document
from portal.database import lock_until_commit
from portal.files.tabular import fold
from portal.files.uploads import Upload
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation

LOCK = "membership requests"
# What a simplified request takes from the firm's last admission.
CARRIED_OVER = ("category", "is_outside_eu", "authority", "authorisation_hash")


@dataclass(frozen=True)
class Particulars:
    """A firm whose name and LEI are settled gives only the last two."""

    name: str = ""
    lei: str = ""
    address: str = ""
    vat_number: str = ""
    group_lei: str = ""
    authority: str = ""
    authorisation: Upload | None = None


@transaction.atomic
def draft_request(eligibility: Eligibility, particulars: Particulars, *, actor: User) -> Application:
    """It replaces the firm's unsigned draft. Whoever drafts a firm's first request becomes its administrator."""
    if not may_apply(actor):
        raise PermissionDenied
    lock_until_commit(LOCK)
    application = _draft(own_firm(actor) or Firm(), eligibility, particulars, actor)
    if actor.organisation_id is None:
        join(actor, application.firm, [Role.APPLICANT], actor=actor)
    return application


@transaction.atomic
def draft_simplified_request(markets: Collection[str], *, is_recognised: bool = False, actor: User) -> Application:
    """A member says only which further markets it wants (Sec.110.3)."""
    require_role(actor, *FIRM)
    lock_until_commit(LOCK)
    firm = own_firm(actor)
    if firm is None or last_admission(firm) is None:
        rule = get_market(next(iter(markets))).articles["simplified_request"]
        raise RuleViolation(rule, _("Only a member can file the simplified request."))
    return _draft(
        firm, Eligibility(list(markets), Category.THIRD_COUNTRY if is_recognised else ""), Particulars(), actor
    )


def _draft(firm: Firm, eligibility: Eligibility, particulars: Particulars, actor: User) -> Application:
    earlier = last_admission(firm)
    application = draft_of(firm) or Application()
    application.markets, application.is_simplified = eligibility.markets, earlier is not None
    _check_markets(firm, application)
    if earlier:
        for name in CARRIED_OVER:
            setattr(application, name, getattr(earlier, name))
        if earlier.is_unrecognised_foreigner:
            is_recognised = eligibility.category == Category.THIRD_COUNTRY
            application.category = foreign_category(application.rulebooks, is_dealer=True, is_recognised=is_recognised)
    else:
        _set_category(application, eligibility, particulars)
    _set_identity(firm, application, particulars)
    title = compose("{}, {}", firm.name, worded(application.get_markets_display))
    if application.pk:
        lock_case(application.case, actor=actor, roles=(*FIRM, *STAFF), states=["draft"]).title = title
        application.case.save()
    else:
        application.case = open_case(
            WORKFLOW, title=title, summary=phrase("Request drafted"), parties=[firm], actor=actor
        )
    if particulars.authorisation and not earlier:
        copy = store_document(application.case, particulars.authorisation, label=phrase("Authorisation"), actor=actor)
        application.authorisation_hash = copy.sha256
    application.firm = firm
    application.save()
    record(
        "membership.drafted",
        application,
        actor=actor,
        lei=firm.lei,
        category=application.category,
        markets=application.markets,
    )
    return application


def _check_markets(firm: Firm, application: Application) -> None:
    if not application.markets or not set(application.rulebooks) <= set(markets_open_to(firm)):
        raise ValidationError(
            _("The firm is already a member of one of these markets, or has a request for it in progress.")
        )


def _check_lei(firm: Firm, lei: str) -> None:
    if standing_firm_with(lei) not in (None, firm):
        raise ValidationError({"lei": _("A firm with this LEI has already applied. Ask a colleague to invite you.")})


def _set_category(application: Application, eligibility: Eligibility, particulars: Particulars) -> None:
    application.category, application.is_outside_eu = eligibility.category, eligibility.is_outside_eu
    application.authority, application.eligibility = particulars.authority, eligibility.answers
    if application.category == Category.OWN_ACCOUNT:
        application.authorisation_hash = ""
        if application.is_outside_eu and not application.authority:
            raise RuleViolation(
                application.article("consob_agreement"), _("Name the authority that has an agreement with Consob.")
            )
    elif not (application.authority and (particulars.authorisation or application.authorisation_hash)):
        reason = _("Name the authority that authorised the firm, and attach a copy of the authorisation.")
        raise RuleViolation(application.article("request"), reason)


def _set_identity(firm: Firm, application: Application, particulars: Particulars) -> None:
    source: Particulars | FirmDetails = particulars
    if is_standing(firm):
        source = FirmDetails.objects.on(clock.today()).get(firm=firm)
    else:
        _check_lei(firm, particulars.lei)
        firm.name, firm.lei, firm.address = particulars.name, particulars.lei, particulars.address
        firm.save()
        # Those of a request that was withdrawn or refused.
        for old in FirmDetails.objects.confirmed_from(clock.today()).filter(firm=firm):
            cut_short(old, clock.today(), phrase("The firm drafted a new request."))
    application.name, application.address = source.name, source.address
    application.vat_number, application.group_lei = source.vat_number, source.group_lei


@transaction.atomic
def sign_request(
    application: Application, *, signatory: str, signs_as: str, power: Upload | None = None, text_hash: str, actor: User
) -> None:
    """`text_hash` is that of the text which the signer was shown."""
    lock_until_commit(LOCK)
    lock_case(application.case, actor=actor, roles=FIRM, states=["draft"])
    application.refresh_from_db()
    text = letters.text_to_sign(application)
    if letters.hash_of(text) != text_hash:
        raise ValidationError(_("The request was changed after you opened it. Read it again, then sign."))
    if signs_as == Application.Signer.AUTHORISED and power is None:
        raise RuleViolation(
            application.article("request"), _("Attach the document that authorises you to sign for the firm.")
        )
    _file(application, signatory, signs_as, text_hash, actor)
    take_step(application.case, "sign", actor=actor)
    letters.store_request(application, text, actor)
    if power:
        store_document(application.case, power, label=phrase("Authority to sign"), actor=actor)


@transaction.atomic
def enter_paper_request(
    eligibility: Eligibility,
    particulars: Particulars,
    *,
    signatory: str,
    signs_as: str,
    scan: Upload,
    email: str,
    actor: User,
) -> Application:
    """Staff enter what a firm sent by other means (Sec.110.4). A new firm's contact is invited to take it over."""
    require_role(actor, *STAFF)
    lock_until_commit(LOCK)
    application = _draft(_firm_on_paper(particulars, email), eligibility, particulars, actor)
    application.is_on_paper = True
    copy = store_document(application.case, scan, label=phrase("The signed request"), actor=actor)
    _file(application, signatory, signs_as, copy.sha256, actor)
    take_step(application.case, "enter_paper", actor=actor, note=application.article("paper_filing"))
    letters.store_request(application, None, actor)
    if not application.firm.people.exists():
        invite_to(application.firm, email=email, roles=[Role.APPLICANT], actor=actor)
    return application


def _firm_on_paper(particulars: Particulars, email: str) -> Firm:
    """One that staff already know by its LEI, or else that of the contact's own draft, or else a new one."""
    if firm := standing_firm_with(particulars.lei):
        if fold(firm.name) != fold(particulars.name):
            raise ValidationError({"name": _("This LEI is that of %(firm)s. Check the two.") % {"firm": firm}})
        return firm
    contact = User.objects.filter(email=email.lower()).first()
    if contact is None or contact.is_unattached:
        return Firm()
    firm = own_firm(contact)
    if firm is None or firm.lei != particulars.lei:
        raise ValidationError({"email": _("This person already belongs to another organisation.")})
    return firm


def _file(application: Application, signatory: str, signs_as: str, signed_hash: str, actor: User) -> None:
    firm = application.firm
    firm.lock()
    _check_markets(firm, application)
    _check_lei(firm, firm.lei)
    if not is_standing(firm):
        details = {"vat_number": application.vat_number, "group_lei": application.group_lei}
        begin(FirmDetails(firm=firm, since=clock.today(), name=firm.name, address=firm.address, **details), actor=actor)
    application.signatory, application.signs_as, application.signed_hash = signatory, signs_as, signed_hash
    application.signed_by, application.signed_at = actor, clock.now()
    application.save()
    record("membership.requested", application, actor=actor, signatory=signatory, signs_as=signs_as, sha256=signed_hash)
    earlier = last_admission(firm) if application.is_simplified else None
    for answer in earlier.answers.all() if earlier else []:
        answer.pk, answer.application = None, application
        answer.save()
