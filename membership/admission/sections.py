"""The task list: which sections an application has, what each says, and what it still lacks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext as _

from membership.admission import questions
from membership.admission.models import Application, SectionAnswer
from membership.connections.queries import accredited, connections
from membership.models import CancelListEntry, ClearingArrangement, DirectAccess, SettlementArrangement
from membership.people.kinds import first_day_empty, required_posts
from membership.records.kinds import KINDS, Kind
from membership.routes.queries import lacks_clearing, settlement_routes
from portal import clock
from portal.language.phrases import worded
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.web.facts import answers_in_words, in_words
from portal.web.vocabulary import term

# The parameters that list the sections asked before the decision, and between it and the first trade.
BEFORE, AFTER = "documentation", "start_documentation"
FORMS: dict[str, type[questions.SectionForm]] = {
    "requirements": questions.RequirementsForm,
    "direct_access": questions.DirectAccessForm,
    "algorithms": questions.AlgorithmsForm,
    "high_frequency": questions.HighFrequencyForm,
    "systems": questions.SystemsForm,
    "outsourcing": questions.OutsourcingForm,
    "kill_function": questions.KillFunctionForm,
    "clearing": questions.ClearingForm,
    "integrity": questions.IntegrityForm,
    "internal_audit": questions.InternalAuditForm,
    "resources": questions.ResourcesForm,
    "sponsored_access": questions.SponsoredForm,
}
Facts = list[tuple[str, str]]


@dataclass
class Section:
    application: Application
    name: str
    # Each market that asks for it, with the article that does.
    articles: dict[Market, str]
    answer: SectionAnswer | None

    @property
    def title(self) -> str:
        return term(self.name)

    @property
    def rules(self) -> list[str]:
        return list(dict.fromkeys(self.articles.values()))

    @property
    def is_editable(self) -> bool:
        return self.name in self.application.editable_sections

    @property
    def has_questions(self) -> bool:
        return self.name in FORMS

    @property
    def kinds(self) -> list[Kind[Any]]:
        """The firm's records that are part of it."""
        return [kind for kind in KINDS.values() if self.name in kind.sections]

    def get_absolute_url(self) -> str:
        if self.has_questions:
            return reverse("application_section", args=[self.application.case.reference, self.name])
        return reverse("records", args=[self.application.firm_id, self.kinds[0].slug])

    def says(self, question: str) -> str:
        return str(self.answer.typed.get(question, "")) if self.answer else ""

    @cached_property
    def form(self) -> forms.Form | None:
        """Bound to what was saved, if that answers every question."""
        form = FORMS[self.name](self.answer.typed, application=self.application) if self.answer else None
        return form if form and form.is_valid() else None

    @cached_property
    def gaps(self) -> list[str]:
        unanswered = [_("Answer its questions.")] if self.has_questions and not self.form else []
        return [*unanswered, *dict.fromkeys(GAPS[self.name](self) if self.name in GAPS else [])]

    def check(self) -> None:
        if self.gaps:
            problem = _("The section “%(title)s” is not complete. %(gap)s")
            raise RuleViolation(self.rules[0], problem % {"title": self.title, "gap": self.gaps[0]})

    @property
    def status(self) -> tuple[str, str]:
        if not self.gaps:
            return _("Completed"), "good"
        return (_("In progress"), "warn") if self.answer or self.facts else (_("Not started"), "quiet")

    @property
    def filed_facts(self) -> Facts:
        """As it was last sent. The firm's records have their own life afterwards."""
        facts: Facts = self.application.last_filing.get(self.name, [])
        return facts

    @cached_property
    def facts(self) -> Facts:
        return worded(self._facts)

    def _facts(self) -> Facts:
        found = list(answers_in_words(self.form)) if self.form else []
        found += [(_("Attachment"), each) for each in (self.answer.attachments if self.answer else [])]
        for kind in self.kinds:
            for record in (
                kind.of(self.application.firm).standing(clock.today()).order_by("pk") if kind.is_filed else []
            ):
                found.append((str(record), "\n".join(f"{label}: {words}" for label, words in kind.facts(record))))
        return found


def sections_of(application: Application, *stages: str) -> dict[str, Section]:
    """Those that its markets ask of its category. With no stage, those before the decision and any since asked for."""
    answers = {answer.section: answer for answer in application.answers.select_related("saved_by")}
    asked_since = {*answers, *application.editable_sections}
    found: dict[str, Section] = {}
    for stage in stages or (BEFORE, AFTER):
        for market in application.rulebooks:
            for row in market.option(stage, on=clock.today()) or []:
                name = row["section"]
                if application.category in row["categories"] and (stages or stage == BEFORE or name in asked_since):
                    section = found.setdefault(name, Section(application, name, {}, answers.get(name)))
                    section.articles[market] = row["article"]
    if "direct_access" in found and found["direct_access"].says("offers_sponsored") != "yes":
        found.pop("sponsored_access", None)
    return found


def _empty_posts(section: Section) -> Iterator[str]:
    for market in section.articles:
        for post in required_posts(market):
            day = first_day_empty(section.application.firm, post)
            text = _("Name its %(post)s.") if day == clock.today() else _("Name its %(post)s from %(day)s.")
            if day:
                yield text % {"post": term(post), "day": in_words(day)}


def _unsettled_markets(section: Section) -> Iterator[str]:
    today = clock.today()
    arrangements = list(SettlementArrangement.objects.standing(today).filter(firm=section.application.firm))
    is_waiting = any(each.state == each.State.WAITING for each in arrangements)
    for market in section.articles:
        if not any(settlement_routes(arrangements, market, today).values()):
            yield (
                _("The settlement agent has yet to countersign.")
                if is_waiting
                else _("Say how the firm settles on %(market)s.") % {"market": market.name}
            )


def _uncleared_markets(section: Section) -> Iterator[str]:
    arrangements = list(ClearingArrangement.objects.filter(firm=section.application.firm))
    for market in section.articles if section.says("trades_guaranteed") == "yes" else []:
        if lacks_clearing(arrangements, market, clock.today()):
            yield _("Say how the firm clears on %(market)s.") % {"market": market.name}


def _customers_without_list(section: Section) -> Iterator[str]:
    firm, today = section.application.firm, clock.today()
    listed = CancelListEntry.objects.standing(today).filter(firm=firm).values("access_code")
    sponsored = DirectAccess.objects.standing(today).filter(firm=firm).exclude(access_code="")
    for access in sponsored.exclude(access_code__in=listed):
        yield _("Put someone on the cancel list of %(code)s.") % {"code": access.access_code}


def _unnamed_connector(section: Section) -> Iterator[str]:
    if section.says("connection") == "provider":
        own = connections().filter(firm=section.application.firm, company__in=accredited())
        if not own.exists():
            yield _("Record the accredited company that connects the firm.")


GAPS: dict[str, Callable[[Section], Iterator[str]]] = {
    "people": _empty_posts,
    "outsourcing": _unnamed_connector,
    "settlement": _unsettled_markets,
    "clearing": _uncleared_markets,
    "sponsored_access": _customers_without_list,
}
