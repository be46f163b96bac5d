import shutil
from datetime import date
from pathlib import Path
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from portal.accounts.models import User
from portal.rulebook.markets import all_markets
from trading.regulatory.orders.exporting import export_now
from trading.regulatory.orders.models import OrderExport
from trading.regulatory.orders.views import ExportForm, members_ever


class Command(BaseCommand):
    help = "Export order records under Regulation 2017/580, with their long codes. The audit trail records it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="where to write them; a name that ends in .xml gives auth.113")
        parser.add_argument("--from", dest="first_day", required=True, type=date.fromisoformat, metavar="YYYY-MM-DD")
        parser.add_argument("--to", dest="last_day", type=date.fromisoformat, metavar="YYYY-MM-DD")
        parser.add_argument("--market", type=str.upper, choices=list(all_markets()))
        parser.add_argument("--instrument", metavar="ISIN", help="or its symbol")
        parser.add_argument("--firm", metavar="LEI", type=str.upper)
        parser.add_argument("--as", dest="email", required=True, help="the member of supervision staff who asks")
        parser.add_argument("--reason", required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        target: Path = options["file"]
        if target.exists() or not target.parent.is_dir():
            raise CommandError(f"{target} {'already exists' if target.exists() else 'is in no folder that exists'}.")
        export = self._export(options)
        for problem in export.problems:
            self.stderr.write("Row {row} ({event}), order {order}: {lacks}".format(**problem))
        if export.state != OrderExport.State.READY:
            raise CommandError(export.refusal)
        try:
            target.touch(0o600, exist_ok=False)
            with export.file.open("rb") as stored, target.open("wb") as copy:
                shutil.copyfileobj(stored, copy)
        except OSError as error:
            raise CommandError(f"Cannot write {target}: {error.strerror}. The portal has it, as {export}.") from error
        self.stdout.write(f"Rows written to {target}: {export.rows}.")

    def _export(self, options: dict[str, Any]) -> OrderExport:
        firm = members_ever().filter(lei=options["firm"]).first()
        if options["firm"] and firm is None:
            raise CommandError(f"No member has the LEI {options['firm']}.")
        is_xml = options["file"].suffix.lower() == ".xml"
        days = {"last_day": options["last_day"] or options["first_day"]}
        form = ExportForm(options | days | {"firm": firm and firm.pk, "format": "xml" if is_xml else "csv"})
        try:
            if not form.is_valid():
                raise ValidationError(form.errors.as_data())
            return export_now(OrderExport(**form.cleaned_data), actor=User.objects.get(email__iexact=options["email"]))
        except ValidationError as error:
            raise CommandError(
                " ".join(f"{name}: {' '.join(each)}" for name, each in error.message_dict.items())
            ) from error
        except (User.DoesNotExist, PermissionDenied) as error:
            raise CommandError(f"{options['email']} is not a member of supervision staff.") from error
