"""The two forms, as PDFs on the case: the notice (A), and the report of execution (B)."""

from decimal import Decimal

from django.utils.translation import gettext as _

from membership.models import Firm
from portal.accounts.models import User
from portal.casework.documents import store_document
from portal.files.letters import Block, Heading, as_letter
from portal.language.phrases import Phrase, compose, phrase, worded
from portal.templatetags import figures
from portal.web.facts import facts_of, in_words
from settlement.balances.models import Balance
from settlement.fails.timetable import Timetable, moment_in_words
from settlement.procedures.models import Procedure


def _named(firm: Firm) -> str:
    return f"{firm.name}, LEI {firm.lei}"


def _cash(procedure: Procedure, amount: Decimal) -> str:
    return f"{figures.price(amount)} {procedure.balance.terms.currency}"


def _subject(procedure: Procedure) -> list[Block]:
    balance, terms = procedure.balance, procedure.balance.terms
    blocks: list[Block] = [
        (_("From"), _named(procedure.initiator)),
        (_("To"), _("%(firm)s, and the venue's supervision") % {"firm": _named(procedure.defaulter)}),
        Heading(_("What has not settled")),
        (_("Instrument"), f"{terms.instrument.name} ({balance.isin}), {terms.rules.name}"),
        (str(balance), ", ".join(each.reference for each in balance.instructions.all())),
        *facts_of(terms, "trade_date", "settlement_date", "system"),
        (_("Quantity and amount"), f"{figures.quantity(procedure.qty)} · {_cash(procedure, procedure.amount)}"),
    ]
    if procedure.parent:
        text = _("%(firm)s passes on the buy-in %(case)s, of which it had notice on %(day)s (%(rule)s).")
        facts = {"firm": procedure.buyer, "case": procedure.parent.case, "day": in_words(procedure.parent.sent_at)}
        blocks += [Heading(_("Pass on")), text % (facts | {"rule": terms.rules.articles["pass_on"]})]
    return blocks


def _file(procedure: Procedure, name: str, title: Phrase, blocks: list[Block], summary: str, actor: User) -> None:
    case = procedure.case
    document = store_document(
        case, as_letter(f"{case}-{name}", compose("{} · {}", title, case), lambda: blocks), label=title, actor=actor
    )
    case.timeline.create(actor=actor, summary=title, body=summary, document=document)


def _notice(procedure: Procedure, actor: User) -> list[Block]:
    mandate = procedure.root.mandates.latest("pk")
    return [
        *_subject(procedure),
        Heading(_("Agent and dates")),
        (_("Agent"), _named(mandate.firm)),
        *facts_of(procedure, "sent_at", "notice_day", "last_delivery"),
        (_("Execution starts"), moment_in_words(procedure.executes_at)),
        (_("Article"), Timetable.of(procedure.balance.terms).rule(procedure.kind)),
        (_("Sent by"), str(actor)),
    ]


def file_notice(procedure: Procedure, *, actor: User) -> None:
    title = phrase("Form A: buy-in notice") if procedure.is_buy_in else phrase("Form A: sell-out notice")
    _file(procedure, "form-a", title, worded(_notice, procedure, actor), "", actor)


def _report(procedure: Procedure, payment: Balance) -> tuple[list[Block], str]:
    withdrawals = list(procedure.withdrawals.filter(payment=payment).select_related("execution__agent"))
    blocks: list[Block] = [*_subject(procedure), Heading(_("Executions"))]
    for each in withdrawals:
        if made := each.execution:
            where = _("Trade %(number)d") % {"number": made.trade_id} if made.trade_id else _("Off the market")
            text = _("%(qty)s at %(price)s, for %(value)s, by %(agent)s. Value date %(day)s.")
            facts = {"qty": figures.quantity(each.whole_qty), "price": figures.price(made.price), "agent": made.agent}
            facts |= {"value": _cash(procedure, each.value), "day": in_words(each.value_date)}
            blocks.append((f"{where}, {in_words(made.day)}", text % facts))
    rule = procedure.article("differential")
    outcome = (
        _("%(firm)s pays a differential of %(amount)s on %(day)s (%(rule)s).")
        if payment.amount
        else _("No differential is due (%(rule)s).")
    ) % {
        "firm": procedure.defaulter,
        "amount": _cash(procedure, payment.amount),
        "day": in_words(payment.settlement_date),
        "rule": rule,
    }
    totals = {
        "value": _("Value of the executions"),
        "original": _("Original amount"),
        "income": _("Coupons and dividends"),
    }
    blocks += [
        Heading(_("Differential, for all executions so far")),
        *(
            (label, _cash(procedure, sum((getattr(each, name) for each in withdrawals), Decimal())))
            for name, label in totals.items()
        ),
        outcome,
    ]
    return blocks, outcome


def file_report(procedure: Procedure, payment: Balance, *, actor: User) -> str:
    """It covers every execution so far. Gives its outcome, in a sentence."""
    blocks, outcome = worded(_report, procedure, payment)
    _file(procedure, f"form-b-{procedure.reports}", phrase("Form B: report of execution"), blocks, outcome, actor)
    return outcome
