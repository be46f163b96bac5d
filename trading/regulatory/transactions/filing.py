"""Staff's part: whom the venue reports for, and each file of reports as `auth.016` in ESMA's envelope."""

from collections.abc import Iterator
from datetime import date
from typing import NoReturn

from django.core.exceptions import ValidationError
from django.db import transaction as database
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.lists.export import AUTHORITY
from membership.models import Firm
from membership.short_codes.actions import read_long_codes
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.models import Counter
from portal.notifications.actions import notify
from portal.rulebook.markets import all_markets
from portal.rulebook.refusal import RuleViolation
from trading.orders.models import Fill
from trading.regulatory.access import REPORTERS, STAFF
from trading.regulatory.markup import DECLARATION, Elements, start_of, utc, xml_of
from trading.regulatory.transactions.drafts import CLEARING_LEI, VENUE_LEI, digest_of
from trading.regulatory.transactions.models import ReportFile, ReportLine, ScopeDecision, Submitter, Transaction
from trading.regulatory.transactions.reviewing import Difference, differences, follow_trades, review, take_in

MESSAGE = "auth.016.001.01"
# Staff wait while a file is written. What is left goes in the next.
MOST_TRANSACTIONS = 10_000
MOST_NAMED = 20
State = Transaction.State


@database.atomic
def set_submitter(*, lei: str, clearing_lei: str, actor: User) -> None:
    require_role(actor, *STAFF)
    submitter = Submitter.objects.update_or_create(pk=1, defaults={"lei": lei, "clearing_lei": clearing_lei})[0]
    record("submitter.set", submitter, actor=actor, lei=lei, clearing_lei=clearing_lei)


@database.atomic
def decide_scope(firm: Firm, *, is_outside: bool, since: date, reason: str, actor: User) -> None:
    """Past trades follow: those that come in are reported, and the reports of those that go out are cancelled."""
    require_role(actor, *STAFF)
    follow_trades()
    facts = {"is_outside": is_outside, "since": since, "reason": reason}
    decision = ScopeDecision.objects.create(firm=firm, decided_by=actor, **facts)
    record("reporting.scope_decided", decision, actor=actor, **facts)
    review(Transaction.objects.filter(firm=firm, fill__trade__trade_date__gte=since))
    take_in(Fill.objects.filter(firm=firm, trade__trade_date__gte=since))
    text = (
        phrase("From the trades of %(day)s, the venue reports your firm's transactions.")
        if is_outside
        else phrase("From the trades of %(day)s, your firm reports its own transactions.")
    )
    notify(User.objects.with_role(REPORTERS, [firm]), text % {"day": since}, reverse("transactions"))


def _party(code: str) -> Elements:
    return {"OrgId": {"Id": {"OrgId": {"Othr": {"Id": code}}}}}


def _refuse_incomplete() -> NoReturn:
    incomplete = Transaction.objects.filter(state=State.INCOMPLETE).select_related("fill__trade__instrument", "firm")
    if not (named := list(incomplete.order_by("pk")[:MOST_NAMED])):
        raise ValidationError(_("Nothing waits to be reported."))
    reason = _("No report is complete. Transactions that lack data: %(count)d.") % {"count": incomplete.count()}
    rows = (f"{each}, {each.firm}: {each.lacks_in_words}." for each in named)
    raise RuleViolation(named[0].rule, " ".join([reason, *rows]))


class _Writing:
    def __init__(self, file: ReportFile, submitter: Submitter) -> None:
        self.file, self.submitter = file, submitter
        self.firms: set[Firm] = set()

    def pieces(self, message_id: str) -> Iterator[bytes]:
        header = {
            "Fr": _party(self.submitter.lei),
            "To": _party(AUTHORITY),
            "BizMsgIdr": message_id,
            "MsgDefIdr": MESSAGE,
            "CreDt": utc(self.file.made_at),
        }
        envelope = f"{start_of('BizData', 'head.003.001.01')}<Hdr>{start_of('AppHdr', 'head.001.001.01')}"
        payload = f"<Pyld>{start_of('Document', MESSAGE)}<FinInstrmRptgTxRpt>"
        yield f"{DECLARATION}{envelope}{xml_of(header)}</AppHdr></Hdr>{payload}\n".encode()
        ready = Transaction.objects.filter(state=State.READY).order_by("pk").values("pk")[:MOST_TRANSACTIONS]
        for page in differences(Transaction.objects.filter(pk__in=ready)):
            found = [each for difference in page if difference.state == State.READY for each in self._lines(difference)]
            ReportLine.objects.bulk_create(line for line, _text in found)
            yield "".join(f"<Tx>{text}</Tx>\n" for _line, text in found).encode()
        if not self.firms:
            _refuse_incomplete()
        yield b"</FinInstrmRptgTxRpt></Document></Pyld></BizData>\n"

    def _lines(self, difference: Difference) -> Iterator[tuple[ReportLine, str]]:
        """A correction keeps its reference, so the cancellation must come first."""
        transaction, file, submitter = difference.transaction, self.file, self.submitter
        self.firms.add(transaction.fill.firm)
        for reference in difference.cancelled:
            file.cancelled_count += 1
            parties = {"TxId": reference, "ExctgPty": transaction.fill.firm.lei, "SubmitgPty": submitter.lei}
            yield ReportLine(file=file, transaction=transaction, reference=reference), xml_of({"Cxl": parties})
        for reference, report in difference.new.items():
            if CLEARING_LEI in report and not submitter.clearing_lei:
                reason = _("%(transaction)s lacks the central counterparty's LEI. Give it under “Submitting entity”.")
                raise RuleViolation(transaction.rule, reason % {"transaction": transaction})
            file.new_count += 1
            line = ReportLine(file=file, transaction=transaction, reference=reference, digest=digest_of(report))
            yield line, report.replace(VENUE_LEI, submitter.lei).replace(CLEARING_LEI, submitter.clearing_lei)


@database.atomic
def generate_file(*, actor: User) -> ReportFile:
    """Of every report and cancellation that is complete. A transaction that lacks anything stays out whole."""
    require_role(actor, *STAFF)
    follow_trades()
    # A coupon can still be corrected, and with it a bond's net amount.
    classes = {
        name for market in all_markets().values() for name, each in market.classes.items() if each.quoted_per > 1
    }
    unsettled = Transaction.objects.filter(fill__trade__settlement_date__gte=clock.today())
    review(unsettled.filter(fill__trade__instrument__instrument_class__in=classes))
    if (first := Transaction.objects.filter(state=State.READY).first()) is None:
        _refuse_incomplete()
    if (submitter := Submitter.objects.first()) is None:
        raise RuleViolation(first.rule, _("Every report lacks the venue's own LEI. Give it under “Submitting entity”."))
    file = ReportFile.objects.create(made_by=actor)
    message_id = f"TR-{clock.today():%Y%m%d}-{Counter.next('transaction-file'):06d}"
    writing = _Writing(file, submitter)
    file.store(f"{message_id}.xml", writing.pieces(message_id))
    review(Transaction.objects.filter(pk__in=file.lines.values("transaction")))
    file.held_count = Transaction.objects.filter(state=State.INCOMPLETE).count()
    file.save()
    for firm in writing.firms:
        read_long_codes(firm, None, reason=file.name, actor=actor)
    counts = {"new": file.new_count, "cancelled": file.cancelled_count}
    record("transaction_file.generated", file, actor=actor, sha256=file.sha256, **counts)
    return file


@database.atomic
def withdraw_file(file: ReportFile, *, reason: str, actor: User) -> None:
    """For one that the authority never took. Whatever it held is reported afresh in the next."""
    require_role(actor, *STAFF)
    follow_trades()
    file.refresh_from_db()
    if file.withdrawal:
        raise ValidationError(_("It is already withdrawn. Nothing was changed."))
    its_own = file.lines.values("transaction")
    if later := ReportLine.objects.filter(file__gt=file, file__withdrawal="", transaction__in=its_own).last():
        raise ValidationError(_("%(file)s corrects a report in this one. Withdraw that first.") % {"file": later.file})
    file.withdrawal = reason
    file.save()
    record("transaction_file.withdrawn", file, actor=actor, reason=reason)
    review(Transaction.objects.filter(pk__in=its_own), keeps_deadline=True)
