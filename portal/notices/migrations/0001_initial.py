from django.db import migrations, models

import portal.rulebook.markets


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("published_at", models.DateTimeField(verbose_name="published")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("rule", models.CharField(max_length=40, verbose_name="article")),
                ("title", models.CharField(max_length=300, verbose_name="title")),
                ("body", models.TextField(verbose_name="text")),
                ("annex", models.JSONField(blank=True, default=list, verbose_name="annex")),
            ],
            options={
                "verbose_name": "Notice",
                "ordering": ["-year", "-number"],
                "constraints": [models.UniqueConstraint(fields=("year", "number"), name="notice_number")],
            },
        ),
    ]
