"""What an applicant does: start, answer, set an offer, and sign."""

import hashlib
import json

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from instruments.issuers.queries import APPLICANTS, own_issuer
from instruments.listing.conditions import Finding, findings, refuse
from instruments.listing.consents import ask_for_consents
from instruments.listing.editing import WITH_APPLICANT, lock_for_editing
from instruments.listing.page import answers_of
from instruments.listing.questions import PARTIES, QuestionsForm
from instruments.listing.workflow import WORKFLOW, check_rows
from instruments.models import Issuer, Listing, Offer
from instruments.offers.actions import check_offer, offer_facts
from membership.admission.letters import hash_of
from membership.models import Application
from membership.queries import own_memberships
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.casework.actions import lock_case, open_case, take_step
from portal.casework.documents import store_document
from portal.files.letters import Block, as_letter, as_text
from portal.files.uploads import Upload, UploadField
from portal.language.phrases import as_read, compose, phrase, verbatim, worded
from portal.rulebook.markets import Market, all_markets
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import in_words
from portal.web.forms import applies


def markets_open_to(user: User) -> list[Market]:
    """An issuer can apply anywhere, and a member where the rules let members do so."""
    if own_issuer(user):
        return list(all_markets().values())
    own = [each.rules for each in own_memberships(user)] if user.has_role(*APPLICANTS) else []
    return [market for market in own if market.option("members_may_apply", on=clock.today())]


def programmes_of(user: User) -> QuerySet[Listing]:
    """Each admitted application can stand as the programme of further issues."""
    return Listing.objects.filter(
        applicant=user.organisation_id or 0, case__state="admitted", programme=None
    ).select_related("case")


def article_of(market: Market, name: str) -> str:
    return market.articles.get(name, market.articles["admission_notice"])


@transaction.atomic
def start_application(
    market: Market, *, issuer: Issuer | None = None, programme: Listing | None = None, actor: User
) -> Listing:
    """One under a programme starts with that one's answers."""
    require_role(actor, *APPLICANTS)
    if market not in markets_open_to(actor):
        raise RuleViolation(
            market.parameter("listing_conditions", on=clock.today()).rule, _("Only an issuer can apply to this market.")
        )
    issuer = own_issuer(actor) or issuer
    if issuer is None or actor.organisation is None:
        raise ValidationError({"issuer": _("Choose the issuer. It must first have registered here.")})
    if programme and (programme.market, programme.issuer, programme.applicant_id) != (
        market.code,
        issuer,
        actor.organisation_id,
    ):
        raise ValidationError({"programme": _("That programme is of another market, or another issuer.")})
    title = phrase("%(issuer)s, for %(market)s") % {"issuer": issuer.name, "market": market.name}
    case = open_case(
        WORKFLOW, title=title, summary=phrase("Application started"), parties=[actor.organisation], actor=actor
    )
    listing = Listing(case=case, market=market.code, applicant=actor.organisation, issuer=issuer, programme=programme)
    if programme:
        listing.guarantor, listing.provider, listing.segment = (
            programme.guarantor,
            programme.provider,
            programme.segment,
        )
        listing.answers = {name: value for name, value in programme.answers.items() if name != "wanted_day"}
    listing.save()
    return listing


@transaction.atomic
def save_answers(listing: Listing, form: QuestionsForm, *, actor: User) -> None:
    lock_case(listing.case, actor=actor, roles=APPLICANTS, states=WITH_APPLICANT)
    listing.refresh_from_db()
    answers = dict(form.cleaned_data)
    for name in PARTIES:
        if name in answers:
            setattr(listing, name, answers.pop(name))
    for name, field in form.fields.items():
        if isinstance(field, UploadField):
            kept = listing.answers.get(name, "") if applies(form, name) else ""
            answers[name] = (
                store_document(listing.case, answers[name], label=worded(str, field.label), actor=actor).name
                if answers[name]
                else kept
            )
    listing.answers = json.loads(json.dumps(answers, cls=DjangoJSONEncoder))
    listing.save()
    record(
        "listing.answered",
        listing,
        actor=actor,
        answers=listing.answers,
        provider=listing.provider_id,
        guarantor=listing.guarantor_id,
        segment=listing.segment,
    )


@transaction.atomic
def set_offer(listing: Listing, offer: Offer | None, *, actor: User) -> None:
    """None takes it away."""
    lock_for_editing(listing, actor)
    if offer:
        check_offer(offer)
        offer.save()
    before, listing.offer = listing.offer, offer
    listing.save()
    if before:
        before.delete()
    record("listing.offer_set", listing, actor=actor, terms=worded(offer_facts, offer) if offer else None)


def unmet(listing: Listing) -> list[Finding]:
    """The conditions that are the applicant's own to meet."""
    return [each for each in findings(listing) if each.problem and not each.is_consent]


def _what_is_signed(listing: Listing) -> tuple[str, list[Block]]:
    rows, digest = listing.rows.filter(is_included=True), hashlib.sha256()
    for row in rows.values_list(
        *(field.attname for field in rows.model._meta.fields if not field.primary_key)
    ).iterator(5000):
        digest.update(repr(row).encode())
    instruments = [(_("Instruments"), in_words(rows.count())), (_("SHA-256 of their terms"), digest.hexdigest())]
    promise = _(
        "The applicant asks for these instruments to be admitted, declares that its answers are true, and "
        "will follow the market's rules."
    )
    title = _("Application for admission to %(market)s, %(case)s") % {
        "market": listing.rules.name,
        "case": listing.case,
    }
    return title, [*answers_of(listing), *(offer_facts(listing.offer) if listing.offer else []), *instruments, promise]


def text_to_sign(listing: Listing) -> str:
    return as_text(*_what_is_signed(listing))


@transaction.atomic
def sign_application(
    listing: Listing, *, signs_as: str, power: Upload | None = None, derogation: str = "", text_hash: str, actor: User
) -> None:
    """`text_hash` is that of the text that the signer saw. A `derogation` asks staff to waive what is not met."""
    lock_case(listing.case, actor=actor, roles=APPLICANTS, states=WITH_APPLICANT)
    listing.refresh_from_db()
    title, blocks = worded(_what_is_signed, listing)
    if hash_of(as_text(*as_read((title, blocks)))) != text_hash:
        raise ValidationError(_("The application was changed after you opened it. Read it again, then sign."))
    if signs_as == Application.Signer.AUTHORISED and power is None:
        raise RuleViolation(
            article_of(listing.rules, "application"), _("Attach the document that authorises you to sign.")
        )
    check_rows(listing)
    if listing.offer:
        check_offer(listing.offer)
    failing = unmet(listing)
    refuse([each for each in failing if not (derogation and each.can_be_waived)])
    listing.signed_by, listing.received_on, listing.derogation = actor, clock.today(), derogation if failing else ""
    listing.save()
    take_step(listing.case, "sign", note=listing.derogation, actor=actor)
    ask_for_consents(listing, actor=actor)
    signature = (
        phrase("Signed"),
        compose("{}, {}, {}. SHA-256 {}", actor, Application.Signer(signs_as).label, clock.now(), text_hash),
    )
    store_document(
        listing.case,
        as_letter(f"{listing.case}-application", verbatim(title), lambda: [*blocks, signature]),
        label=phrase("The signed application"),
        actor=actor,
    )
    if power:
        store_document(listing.case, power, label=phrase("Authority to sign"), actor=actor)
