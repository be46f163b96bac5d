"""The one exception that a rule raises."""


class RuleViolation(Exception):
    """A refusal under an article. Pages, REST and the simulator all show it in these same words."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(rule, reason)
        self.rule = rule
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.reason.rstrip('.')} ({self.rule})"
