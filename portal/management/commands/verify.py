from typing import Any

from django.core.management import BaseCommand, CommandError

from portal import registry
from portal.database import consistent_view

MOST_SHOWN = 20


class Command(BaseCommand):
    help = "Check the audit chain, replay the journal, and compare it with the books and tables."

    def handle(self, *args: Any, **options: Any) -> None:
        with consistent_view():
            results = [verifier() for verifier in registry.verifiers]
        for findings in results:
            for line in findings.checked:
                self.stdout.write(line)
            for line in findings.problems[:MOST_SHOWN]:
                self.stderr.write(line)
        if count := sum(len(findings.problems) for findings in results):
            raise CommandError(f"Differences found: {count}.")
        self.stdout.write("No differences.")
