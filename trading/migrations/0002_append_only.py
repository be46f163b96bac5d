from django.db import migrations

from portal.database import append_only


class Migration(migrations.Migration):
    dependencies = [("trading", "0001_initial")]

    operations = [append_only("trading_journalentry")]
