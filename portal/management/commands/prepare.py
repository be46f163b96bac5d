from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command

from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.demo.seed import seed_demo
from portal.models import DemoClock


class Command(BaseCommand):
    help = "Migrate the database, collect the static files, and fill a new demo. `up` runs this at each start."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        call_command("collectstatic", interactive=False, clear=True, verbosity=0)
        if settings.DEMO:
            seed_demo()
        elif DemoClock.objects.exists():
            raise CommandError("This database holds the demo, with its well-known accounts. Give an empty one.")
        # For `up`, which does not read the database itself.
        if User.objects.with_role([Role.ADMINISTRATOR]).exists():
            settings.DATA_DIR.no_administrator_file.unlink(missing_ok=True)
        else:
            settings.DATA_DIR.no_administrator_file.touch()
