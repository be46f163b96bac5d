import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_agent_and_customer_roles"),
        ("casework", "0002_alter_timelineentry_actor"),
    ]

    operations = [
        migrations.AddField(
            model_name="case",
            name="turn",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.organisation",
                verbose_name="waits for",
            ),
        ),
    ]
