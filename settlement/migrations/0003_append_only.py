from django.db import migrations

from portal.database import append_only


class Migration(migrations.Migration):
    dependencies = [("settlement", "0002_balances")]

    operations = [
        append_only("settlement_invoice"),
        append_only("settlement_line"),
        append_only("settlement_item"),
        # Days that were closed without balances are closed again, from their trades.
        migrations.RunSQL(
            ["DELETE FROM settlement_statement", "DELETE FROM settlement_dayclose"], migrations.RunSQL.noop
        ),
    ]
