"""The text of a report for Consob: the suspicion, those concerned, and every line of the evidence."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.models import Issuer
from membership.models import Customer, Firm
from membership.short_codes.actions import read_long_codes
from portal import clock
from portal.accounts.models import User
from portal.files.letters import Block, Heading
from portal.language.phrases import worded
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from portal.web.facts import in_words
from portal.web.vocabulary import term
from trading.surveillance.alerts import wording
from trading.surveillance.alerts.evidence import Row, rows_of
from trading.surveillance.alerts.models import Alert
from trading.surveillance.detectors.findings import CLIENT, CUSTOMER, MOST_LINES, UNDECLARED, Account
from trading.surveillance.reports.models import AbuseReport

MOST_ROWS_NAMED = 20
Evidence = dict[Alert, list[Row]]


def _check_complete(report: AbuseReport, evidence: Evidence, clients: str) -> None:
    inquiry, lacking = report.inquiry, []
    if not (evidence or inquiry.requests.exists() or inquiry.case.documents.filter(label="").exists()):
        lacking.append(_("It has no evidence: add an alert, or attach a document to the inquiry."))
    for alert, rows in evidence.items() if not clients else ():
        if numbers := [str(row.number) for row in rows if row.line.account.kind == UNDECLARED]:
            named = ", ".join(numbers[:MOST_ROWS_NAMED]) + ("…" if len(numbers) > MOST_ROWS_NAMED else "")
            text = _("%(alert)s, rows %(rows)s: the client is missing. Fill in “Clients with no short code”.")
            lacking.append(text % {"alert": alert, "rows": named})
    if lacking:
        raise RuleViolation(inquiry.rules.articles["abuse_report"], " ".join(lacking))


def _identity(account: Account, report: AbuseReport, actor: User) -> str:
    if account.kind == CUSTOMER:
        return f"LEI {Customer.objects.get(pk=account.code).lei}"
    if account.kind == CLIENT:
        codes = read_long_codes(Firm.objects.get(pk=account.firm), account.code, reason=str(report), actor=actor)
        return ", ".join(sorted(set(codes.values_list("long_code", flat=True))))
    return ""


def _concerned(
    report: AbuseReport, evidence: Evidence, clients: str, identities: dict[Account, str]
) -> Iterator[Block]:
    yield Heading(_("Those concerned"))
    accounts = {row.line.account: row.account for rows in evidence.values() for row in rows}
    subjects = list(report.inquiry.subjects.all())
    firms = Firm.objects.in_bulk({account.firm for account in accounts} | {each.pk for each in subjects})
    for pk, firm in sorted(firms.items()):
        own = ((name, identities.get(each)) for each, name in accounts.items() if each.firm == pk)
        lines = [f"{name}: {identity}" for name, identity in own if identity]
        yield firm.name, "\n".join([f"LEI {firm.lei}", firm.address, *lines])
    for issuer in Issuer.objects.filter(pk__in=[each.pk for each in subjects]):
        yield issuer.name, f"LEI {issuer.lei}\n{issuer.address}"
    if clients:
        yield _("Clients with no short code"), clients


def _row(row: Row) -> str:
    line, at = row.line, timezone.localtime(row.at).isoformat(" ", "microseconds")
    deed = f"{row.act}: {term(line.side)} {figures.quantity(line.qty)} @ {figures.price(row.price)}"
    order = _("order %(number)d") % {"number": line.order}
    contract = _("contract %(number)d") % {"number": line.trade} if line.trade else ""
    return f"{row.number}. " + "; ".join(
        filter(None, [at, row.firm, row.account, deed, order, contract, row.amendment])
    )


def _alert(alert: Alert, rows: list[Row]) -> Iterator[Block]:
    instrument = alert.instrument
    yield Heading(f"{alert}: {alert.get_detector_display()}")
    yield f"{wording.summary_of(alert)} ({', '.join(alert.rules)})"
    yield _("Instrument"), f"{instrument.name}, ISIN {instrument.isin}, {instrument.currency}"
    yield _("Figures"), "\n".join(f"{label}: {value}" for label, value, _threshold in wording.figures_of(alert))
    more = [_("The figures count all of it. The order records hold the rest.")] if len(rows) >= MOST_LINES else []
    yield _("Orders and contracts"), "\n".join([*map(_row, rows), *more])


def _file(report: AbuseReport) -> Iterator[Block]:
    """What was asked and answered, and the documents that staff send with the report."""
    inquiry = report.inquiry
    documents = list(inquiry.case.documents.filter(label=""))
    for request in inquiry.requests.select_related("case", "party"):
        yield Heading(f"{request}: {request.get_kind_display()}, {request.party}")
        for entry in request.case.timeline.filter(is_staff_only=False).select_related("actor").order_by("id"):
            yield f"{in_words(entry.at)}, {entry.actor or ''}", f"{entry.summary}\n{entry.body}".strip()
        documents += request.case.documents.all()
    if documents:
        yield Heading(_("Enclosures"))
        yield from ((each.name, f"SHA-256 {each.sha256}") for each in documents)


def _evidence(report: AbuseReport) -> Evidence:
    alerts = report.inquiry.alerts.select_related("instrument").prefetch_related("firms").order_by("at")
    return {alert: rows_of(alert) for alert in alerts}


def blocks_of(report: AbuseReport, *, reasons: str, clients: str, actor: User) -> list[Block]:
    """In every language. Each long code is read, and so audited, once."""
    evidence = _evidence(report)
    _check_complete(report, evidence, clients)
    accounts = dict.fromkeys(row.line.account for rows in evidence.values() for row in rows)
    identities = {account: _identity(account, report, actor) for account in accounts}
    return worded(_blocks, report, reasons, clients, identities, actor)


def _blocks(
    report: AbuseReport, reasons: str, clients: str, identities: dict[Account, str], actor: User
) -> list[Block]:
    market, evidence = report.inquiry.rules, _evidence(report)
    return [
        _("Confidential. Those concerned have not been told of this report, and must not be."),
        (_("Reference"), f"{report} ({market.articles['abuse_report']})"),
        (_("Market"), f"{market.name}, MIC {market.mic}"),
        (_("Prepared"), f"{in_words(clock.now())}, {actor}, {actor.email}"),
        (_("Suspicion"), report.get_suspicion_display()),
        (_("Reasons for the suspicion"), reasons),
        *_concerned(report, evidence, clients, identities),
        *(block for alert, rows in evidence.items() for block in _alert(alert, rows)),
        *_file(report),
    ]
