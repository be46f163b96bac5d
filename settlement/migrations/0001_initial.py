import django.db.models.deletion
from django.db import migrations, models

import portal.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("membership", "0001_initial"),
        ("trading", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="DayClose",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("closed_at", models.DateTimeField(default=portal.clock.now, verbose_name="closed")),
                (
                    "market_day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="close",
                        to="trading.marketday",
                        verbose_name="market day",
                    ),
                ),
            ],
            options={
                "verbose_name": "day's close",
                "verbose_name_plural": "days' closes",
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("contract_count", models.PositiveBigIntegerField(verbose_name="contracts")),
                ("to_pay", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="to pay")),
                ("to_receive", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="to receive")),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="settlement.dayclose",
                        verbose_name="day's close",
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "statement",
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("close", "firm", "settlement_date", "currency"), name="one_statement"
                    )
                ],
            },
        ),
    ]
