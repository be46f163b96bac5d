"""The record of a measure, which each firm concerned can have (AIM 6028)."""

from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.casework.models import Case
from portal.files.letters import Block, Heading, as_pdf
from portal.files.uploads import Upload
from portal.templatetags import figures
from portal.web.facts import in_words
from trading.error_trades.page import assessment_in_words, facts_of_request, rows_of_answer, rows_of_request


def documentation_of(case: Case, viewer: User) -> Upload:
    answer = getattr(case, "error_answer", None)
    request = answer.request if answer else case.error_request
    rows = rows_of_answer(answer, viewer) if answer else rows_of_request(request, viewer)
    blocks: list[Block] = [*facts_of_request(request, answer), (_("Taken"), in_words(case.closed_at))]
    blocks += [(_("Notice"), str(request.notice)), *(assessment_in_words(request) if request.is_extraordinary else [])]
    blocks.append(Heading(_("Contracts")))
    for row in rows:
        text = _("%(side)s %(qty)s at %(price)s. Counterparty: %(other)s. Quantity in the measure: %(part)s.")
        facts = {"side": row.side_in_words, "qty": figures.quantity(row.qty), "price": figures.price(row.price)}
        text %= facts | {"other": row.counterparty, "part": figures.quantity(row.measure_qty)}
        blocks.append(
            (_("Trade %(number)d, %(time)s") % {"number": row.trade, "time": in_words(row.executed_at)}, text)
        )
    return as_pdf(case.reference, _("Handling of an error, %(case)s") % {"case": case}, blocks)
