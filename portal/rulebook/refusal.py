"""The one exception that a rule raises."""

from django_stubs_ext import StrOrPromise


class RuleViolation(Exception):
    """A refusal under an article. Pages, REST and the simulator all show it in these same words."""

    def __init__(self, rule: str, reason: StrOrPromise) -> None:
        self.rule = rule
        self.wording, self.reason = reason, str(reason)
        super().__init__(rule, self.reason)

    def __str__(self) -> str:
        return f"{str(self.wording).rstrip('.')} ({self.rule})"
