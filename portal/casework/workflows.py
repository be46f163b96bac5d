"""A kind of case is a table of states and transitions. Each app declares its own and registers it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from django_stubs_ext import StrOrPromise

from portal.accounts.roles import Role

if TYPE_CHECKING:
    from django.db.models import QuerySet

    from portal.accounts.models import User
    from portal.casework.models import Case


@dataclass(frozen=True)
class Deadline:
    day: date
    rule: str


@dataclass(frozen=True)
class State:
    label: StrOrPromise
    # What happens next, in words for everyone who sees the case.
    next_step: StrOrPromise = ""
    # Whose work queue holds the case. A state that waits for nobody closes it.
    waits_for: tuple[Role, ...] = ()
    tone: str = "info"
    # It stays open for a job, which closes it.
    waits_for_job: bool = False


@dataclass(frozen=True)
class Transition:
    label: StrOrPromise
    # The timeline's words for it.
    done: StrOrPromise
    sources: tuple[str, ...]
    target: str | Callable[[Case], str]
    roles: tuple[Role, ...]
    # The page that takes this step, by the case's reference. Without one, a page that asks only for a note does.
    url_name: str = ""
    # Raises the refusal if the step may not be taken.
    guard: Callable[[Case], None] | None = None
    # Without one, the case keeps the deadline that it has. One that gives None meets that deadline.
    deadline: Callable[[Case], Deadline | None] | None = None
    # Taken by someone other than whoever proposed the pending decision.
    needs_second_person: bool = False
    # Its parties learn nothing of it but the new state.
    is_staff_only: bool = False
    is_main: bool = True
    # What that plain page says, whether it insists on its note, and what else the step does, given that note.
    explanation: StrOrPromise = ""
    needs_note: bool = False
    effect: Callable[[Case, str, User], None] | None = None
    # Whether it is offered at all in a case, beyond its states and roles.
    applies: Callable[[Case, User], bool] | None = None
    # False for one that the page of another step takes.
    is_listed: bool = True


@dataclass(frozen=True)
class Workflow:
    kind: str
    label: StrOrPromise
    prefix: str
    # The first is where a case usually starts.
    states: dict[str, State]
    transitions: dict[str, Transition]
    # Who may see a case: staff in these roles, and its parties' people in those.
    staff_roles: tuple[Role, ...]
    party_roles: tuple[Role, ...]
    # The part of the case's page that shows its own typed record, and what that part needs.
    template: str
    context: Callable[[Case, User], dict[str, Any]]
    # Outsiders who judge its cases, and see what a party sees. Of those in these roles, `panel` gives who sits today.
    panel_roles: tuple[Role, ...] = ()
    panel: Callable[[], QuerySet[User]] | None = None
    # The cases that wait for a person's role, but for somebody else who holds it.
    left_to_others: Callable[[User], QuerySet[Case]] | None = None


workflows: dict[str, Workflow] = {}


def register(workflow: Workflow) -> None:
    workflows[workflow.kind] = workflow


def kind_choices() -> list[tuple[str, StrOrPromise]]:
    return [(workflow.kind, workflow.label) for workflow in workflows.values()]
