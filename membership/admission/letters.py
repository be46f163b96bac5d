"""The papers of an application: what is signed, the receipt, and the venue's letters."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from django.utils.translation import gettext as _

from membership.admission.models import Application
from membership.admission.queries import asks_for_exemption
from membership.admission.sections import Section, sections_of
from membership.firms.models import Membership
from portal import clock
from portal.accounts.models import User
from portal.casework.documents import store_document
from portal.casework.models import Decision
from portal.files.letters import Block, Heading, as_letter, as_text
from portal.files.uploads import Upload
from portal.language.phrases import Wording, phrase, worded
from portal.rulebook.markets import get_market
from portal.web.facts import facts_of, in_words


def _title(application: Application) -> str:
    return _("Simplified Request for Services") if application.is_simplified else _("Request for Services")


def request_facts(application: Application) -> list[tuple[str, str]]:
    firm = application.firm
    category = f"{application.get_category_display()} ({application.article('eligibility')} {application.category})"
    return [
        (_("Firm"), application.name),
        (_("LEI"), firm.lei),
        (_("Registered office"), application.address),
        *facts_of(application, "vat_number", "group_lei", "markets"),
        (_("Category"), category),
        *facts_of(application, "is_outside_eu", "authority", "authorisation_hash"),
    ]


def signature_facts(application: Application) -> list[tuple[str, str]]:
    if application.is_on_paper:
        entered = f"{application.signed_by}, {in_words(application.signed_at)}"
        scan = (_("SHA-256 of its scan"), application.signed_hash)
        return [*facts_of(application, "signatory", "signs_as"), (_("Filed on paper, and entered by"), entered), scan]
    return facts_of(application, "signatory", "signs_as", "signed_by", "signed_at", "signed_hash")


def _request(application: Application) -> list[Block]:
    undertaking = _(
        "The firm asks to be admitted to trading on these markets. It declares that what it states here is true, "
        "and undertakes to follow their rules and the venue's general conditions."
    )
    return [(_("Reference"), application.case.reference), *request_facts(application), undertaking]


def text_to_sign(application: Application) -> str:
    return as_text(_title(application), _request(application)).replace("\r", "") + "\n"


def hash_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _store(application: Application, name: str, title: Wording, blocks: Callable[[], list[Block]], actor: User) -> None:
    case = application.case
    store_document(case, as_letter(f"{case}-{name}", title, blocks), label=title, actor=actor)


def store_request(application: Application, text: str | None, actor: User) -> None:
    """The text goes beside the PDF, so that anyone can work out its hash again."""
    _store(
        application,
        "request",
        worded(_title, application),
        lambda: [*_request(application), Heading(_("Signature")), *signature_facts(application)],
        actor,
    )
    if text:
        upload = Upload(f"{application.case}-signed.txt", text.encode(), "text/plain; charset=utf-8")
        store_document(application.case, upload, label=phrase("The text that was signed"), actor=actor)


def _letterhead(application: Application) -> list[Block]:
    firm = application.firm
    facts = {"case": application.case, "day": in_words(clock.today())}
    return [f"{firm.name}\n{firm.address}\n{_('LEI')} {firm.lei}", _("Reference %(case)s, %(day)s") % facts]


def _receipt(application: Application, sections: list[Section], actor: User) -> list[Block]:
    blocks = [
        *_letterhead(application),
        _("Sent by %(name)s on %(at)s.") % {"name": actor, "at": in_words(clock.now())},
    ]
    blocks.append(what_happens_next(application))
    for section in sections:
        blocks += [Heading(f"{section.title} ({', '.join(section.rules)})"), *section.facts]
    return blocks


def store_receipt(application: Application, sections: Iterable[Section], actor: User) -> None:
    name, blocks = f"receipt-{application.filings.count()}", partial(_receipt, application, list(sections), actor)
    _store(application, name, phrase("Receipt for the documentation"), blocks, actor)


def what_happens_next(application: Application) -> str:
    case = application.case
    due = _("The venue decides by %(day)s (%(rule)s).") % {"day": in_words(case.deadline), "rule": case.deadline_rule}
    return f"{case.stage.next_step} {due if case.deadline else ''}".strip()


def _decision(decision: Decision, starts: Sequence[tuple[Membership, str]], actor: User) -> list[Block]:
    application = decision.case.application
    blocks = _letterhead(application)
    for verdict in decision.verdicts.all():
        market = get_market(verdict.market)
        blocks.append((f"{market.name} ({market.articles['decision']})", str(verdict)))
    if starts and asks_for_exemption(sections_of(application)):
        exempt = _("Given its size, the firm is exempted from having an internal audit function (%(rule)s).")
        blocks.append(exempt % {"rule": application.article("eligibility")})
    blocks += [Heading(_("Reasons")), decision.reasons]
    blocks += [Heading(_("Start of trading")), *(_start(*each) for each in starts)] if starts else []
    names = {"first": decision.proposed_by, "second": actor}
    blocks.append(_("Proposed by %(first)s, and approved by %(second)s.") % names)
    return blocks


def store_decision(decision: Decision, starts: Sequence[tuple[Membership, str]], actor: User) -> None:
    title = phrase("Decision on the Request for Services")
    _store(decision.case.application, "decision", title, partial(_decision, decision, starts, actor), actor)


def store_start(application: Application, starts: Sequence[tuple[Membership, str]], findings: str, actor: User) -> None:
    def blocks() -> list[Block]:
        check: list[Block] = [Heading(_("The technical check")), findings, _("Checked by %(name)s.") % {"name": actor}]
        return [*_letterhead(application), *(_start(*each) for each in starts), *check]

    _store(application, "start", phrase("Confirmation of the start date"), blocks, actor)


def _start(membership: Membership, access_code: str) -> tuple[str, str]:
    text = (
        _("The firm may trade from %(day)s, under the access code %(code)s.")
        if membership.starts_on
        else _("Its access code is %(code)s. The venue confirms the start date after a technical check (%(rule)s).")
    )
    facts = {"day": in_words(membership.starts_on), "code": access_code}
    return membership.rules.name, text % (facts | {"rule": membership.rules.articles["start_of_trading"]})
