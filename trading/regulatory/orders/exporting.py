"""Staff ask for order records, and a job writes the file: all of it, or none (AIM 6001.5)."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from instruments.models import Instrument
from membership.models import Firm
from membership.short_codes.actions import read_long_codes
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.database import only_holder
from portal.jobs import run_after_commit
from portal.language.phrases import compose, phrase, worded
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation
from portal.web.actions import refusal_text
from trading.orders.models import Order
from trading.regulatory.access import STAFF
from trading.regulatory.long_codes import LongCodes, lacking
from trading.regulatory.orders import lives
from trading.regulatory.orders.entries import span_of
from trading.regulatory.orders.formats import WRITERS
from trading.regulatory.orders.gaps import ask_firms, note_gaps
from trading.regulatory.orders.history import History
from trading.regulatory.orders.models import CODE_LABELS, OrderExport
from trading.regulatory.orders.rows import Members, Row, row_of
from trading.sequencer.journal import JournalError

JOB = "export_order_records"
MOST_NAMED = 1000
EARLIEST = date(2000, 1, 1)
State = OrderExport.State


@transaction.atomic
def ask_for_export(export: OrderExport, *, actor: User) -> OrderExport:
    require_role(actor, *STAFF)
    if export.first_day > export.last_day:
        raise ValidationError({"last_day": phrase("It is before the first day.")})
    if export.first_day < EARLIEST:
        raise ValidationError({"first_day": phrase("It is too long ago. Look for a typing mistake.")})
    if export.last_day > clock.today():
        raise ValidationError({"last_day": phrase("That day has not come yet.")})
    if instrument := export.instrument:
        if export.market not in ("", instrument.market):
            raise ValidationError({"instrument": phrase("It is not listed on that market.")})
        export.market = instrument.market
    if export.format == OrderExport.Format.XML and not export.market:
        raise ValidationError({"market": phrase("An auth.113 report is of one market. Choose which.")})
    export.asked_by = actor
    export.save()
    scope = {name: getattr(export, name) for name in ("first_day", "last_day", "market", "instrument_id", "firm_id")}
    record("order_records.asked_for", export, actor=actor, reason=export.reason, **scope)
    run_after_commit(JOB)
    return export


class _Reading:
    def __init__(self, export: OrderExport) -> None:
        instruments = Instrument.objects.all()
        instruments = instruments.filter(market=export.market) if export.market else instruments
        instruments = instruments.filter(isin=export.instrument_id) if export.instrument_id else instruments
        self.export, self.history = export, History(instruments, span_of(export.first_day, export.last_day))
        self.members = Members()
        self.firms_read: set[int] = set()
        self.firms_lacking: set[int] = set()
        self.rule, self.rows_lacking = "", 0

    def pages(self) -> Iterator[list[Row]]:
        """After a row that lacks data it gives no more, and reads on only to name the others."""
        export, span = self.export, self.history.span
        for count, moments in self.history.pages():
            steps = [step for each in moments for step in each.steps if export.firm_id in (None, step.order.firm_id)]
            rows = self._rows(steps)
            export.rows, export.percent = export.rows + len(steps), 100 * count // span.size
            export.save(update_fields=["percent"])
            if not self.rows_lacking:
                yield rows
        if self.rows_lacking:
            reason = phrase("Rows that lack a long code: %(count)d. Their firms have been asked to supply them.")
            raise RuleViolation(self.rule, reason % {"count": self.rows_lacking})
        if not export.rows:
            raise ValidationError(phrase("No order has an event in those days, within the filters."))

    def _rows(self, steps: list[lives.Step]) -> list[Row]:
        orders = {step.order.pk: step.order for step in steps}
        self._audit({order.firm_id for order in orders.values()})
        codes = LongCodes(orders.values())
        behind = {number: codes.behind(order) for number, order in orders.items()}
        gaps = {}
        for step in steps:
            # An order may have been refused for its codes, and then has none to give.
            if step.event != lives.REFUSED and (names := lacking(step.order, behind[step.order.pk])):
                gaps[step.order] = names
                self._name(step, names)
        note_gaps(gaps)
        listings = self.history.listings
        return [row_of(step, listings[step.order.instrument_id], self.members, behind[step.order.pk]) for step in steps]

    def _audit(self, firms: set[int]) -> None:
        for firm in Firm.objects.filter(pk__in=firms - self.firms_read):
            read_long_codes(firm, None, reason=f"{self.export}: {self.export.reason}", actor=self.export.asked_by)
        self.firms_read |= firms

    def _name(self, step: lives.Step, names: list[str]) -> None:
        order = step.order
        self.rows_lacking += 1
        self.firms_lacking.add(order.firm_id)
        self.rule = self.rule or self.history.listings[order.instrument_id].market.articles["short_codes"]
        if len(self.export.problems) < MOST_NAMED:
            row = {"row": step.number, "event": step.event, "order": order.pk, "firm": order.firm_id, "codes": names}
            self.export.problems.append(row | {"lacks": "; ".join(_lack(order, name) for name in names)})


def _lack(order: Order, name: str) -> str:
    code = getattr(order, name)
    text = (
        phrase("%(field)s: no short code") if code is None else phrase("%(field)s: %(code)d had no long code that day")
    )
    return text % {"field": CODE_LABELS[name], "code": code}


def write_export(export: OrderExport) -> None:
    """Outside any transaction, so that its progress shows. If it is cut short, the export is still waiting."""
    reading = None
    try:
        reading = _Reading(export)
        name = f"order-records-{export.pk}-{export.first_day}-{export.last_day}.{export.format}"
        export.store(name, WRITERS[export.format](export, reading.pages()))
        export.state = State.READY
    except (RuleViolation, ValidationError, JournalError, PermissionDenied, OSError) as error:
        export.state = State.REFUSED
        export.refusal = worded(refusal_text, error) or phrase("Whoever asked for it may no longer read long codes.")
    with transaction.atomic():
        export.save()
        record(f"order_records.{export.state}", export, actor=export.asked_by, rows=export.rows, sha256=export.sha256)
        notify(
            [export.asked_by], compose("{}: {}", export, worded(export.get_state_display)), export.get_absolute_url()
        )
        ask_firms(reading.firms_lacking if reading else ())


def export_waiting() -> None:
    waiting = OrderExport.objects.filter(state=State.WAITING).order_by("pk")
    for number in waiting.values_list("pk", flat=True):
        with only_holder(f"order-export-{number}") as is_held:
            if is_held and (export := waiting.filter(pk=number).first()):
                write_export(export)


def export_now(export: OrderExport, *, actor: User) -> OrderExport:
    """In this process. Its lock is taken before the job can see it."""
    with ExitStack() as locks:
        with transaction.atomic():
            ask_for_export(export, actor=actor)
            locks.enter_context(only_holder(f"order-export-{export.pk}"))
        write_export(export)
    return export
