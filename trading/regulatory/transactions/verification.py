"""For `mezzanotte verify`: no transaction is reported twice, and none is missed."""

from portal.registry import Findings
from trading.orders.models import Fill
from trading.regulatory.cursors import taken
from trading.regulatory.transactions.models import ReportLine, Transaction
from trading.regulatory.transactions.scope import Scope


def verify_reports() -> Findings:
    findings, count = Findings(), 0
    lines = ReportLine.objects.filter(file__withdrawal="").order_by("reference", "pk")
    standing = ""
    for reference, digest in lines.values_list("reference", "digest").iterator():
        if bool(digest) == (standing == reference):
            findings.problems.append(f"{reference} was {'reported twice' if digest else 'cancelled with no report'}.")
        standing, count = reference if digest else "", count + 1
    scope = Scope()
    seen = taken("transaction-fills", Fill.objects.filter(firm__in=scope.ever_outside()))
    others = seen.exclude(pk__in=Transaction.objects.values("pk")).values_list("trade", "firm", "trade__trade_date")
    findings.problems += [
        f"Trade {trade} is not among the transactions to report for firm {firm}."
        for trade, firm, day in others.iterator()
        if scope.is_outside(firm, day)
    ]
    findings.checked.append(f"Transaction reports: {count} reports and cancellations, each in its turn.")
    return findings
