"""A test as its page, its route and its certificate show it."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from portal.files.letters import Block, Heading, as_pdf
from portal.files.uploads import Upload
from portal.templatetags.figures import exact
from portal.web.facts import facts_of, in_words
from trading.conformance.instruments import AWAY, HALF, RESTS, Script
from trading.conformance.models import ConformanceTest
from trading.conformance.steps import steps_of
from trading.fix.models import VENUE_COMP_ID


@dataclass(frozen=True)
class Item:
    name: str
    title: str
    advice: str
    example: str
    done_at: datetime | None
    messages: list[dict[str, Any]]


def checklist_of(test: ConformanceTest) -> list[Item]:
    script, session = Script(test.rules), test.session
    prices = {"price": script.price, "bid": script.bid, "ask": script.ask}
    figures = {name: f"{price:.2f}" for name, price in prices.items()} | {
        "off_tick": script.price + Decimal("0.000001"),
        "lot": script.lot,
        "qty": 10 * script.lot,
        **{"rests": RESTS, "half": HALF, "away": AWAY},
        **{"sender": session.comp_id, "target": VENUE_COMP_ID, "username": session.username},
    }
    items = []
    for name, step in steps_of(test).items():
        tick = test.ticks.get(name)
        evidence = (datetime.fromisoformat(tick["at"]), tick["messages"]) if tick else (None, [])
        items.append(
            Item(
                name,
                str(step.title),
                step.advice % {key: exact(each) for key, each in figures.items()},
                step.example % figures,
                *evidence,
            )
        )
    return items


def certificate_of(test: ConformanceTest) -> Upload:
    text = _("This system passed the test by FIX. It must pass again before a substantial update is used (%(rule)s).")
    blocks: list[Block] = [
        f"{test.firm.name}\n{_('LEI')} {test.firm.lei}",
        text % {"rule": test.rules.articles["conformance"]},
        *facts_of(test, "market", "system", "will_quote", "passed_at"),
        Heading(_("Steps")),
        "\n".join(f"{each.title}: {in_words(each.done_at)}" for each in checklist_of(test)),
    ]
    return as_pdf(f"conformance-{test.pk}", _("Conformance certificate"), blocks)
