from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.registry import MenuItem
from trading.regulatory import work
from trading.regulatory.demo import seed_records
from trading.regulatory.orders import exporting
from trading.regulatory.orders.gaps import find_gaps
from trading.regulatory.positions.importer import read_positions
from trading.regulatory.positions.owing import follow_positions
from trading.regulatory.quality.publishing import publish_quality
from trading.regulatory.transactions.reviewing import follow_trades
from trading.regulatory.transactions.verification import verify_reports

registry.jobs |= {
    exporting.JOB: exporting.export_waiting,
    "incomplete_orders": find_gaps,
    "transaction_reports": follow_trades,
    "execution_quality": publish_quality,
    "commodity_positions": follow_positions,
}
registry.importers["positions"] = read_positions
registry.verifiers.append(verify_reports)
registry.work_queues += [work.firm_tasks, work.staff_tasks]
registry.demo_seeders.append(seed_records)
registry.menu += [
    MenuItem("supervision", _("Order records"), "order_exports", 70),
    MenuItem("supervision", _("Incomplete orders"), "order_gaps", 72, when=work.has_gaps),
    MenuItem("supervision", _("Transaction reports"), "transactions", 74, when=work.has_transactions),
    MenuItem("supervision", _("Commodity positions"), "position_reports", 76, when=work.has_positions),
    MenuItem("market", _("Execution quality"), "quality", 23),
]
