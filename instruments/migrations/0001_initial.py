import django.db.models.deletion
from django.db import migrations, models

import portal.rulebook.markets


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("casework", "0001_initial"),
        ("notices", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Listing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("notes", models.JSONField(blank=True, default=list, verbose_name="notes")),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="listing",
                        to="casework.case",
                        verbose_name="case",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="notices.notice",
                        verbose_name="Notice",
                    ),
                ),
            ],
            options={
                "verbose_name": "listing",
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("symbol", models.CharField(max_length=20, verbose_name="symbol")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("instrument_class", models.CharField(max_length=30, verbose_name="class")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("tick_band", models.CharField(max_length=5, verbose_name="tick band")),
                ("isin", models.CharField(max_length=12, unique=True, verbose_name="ISIN")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("lot", models.PositiveBigIntegerField(verbose_name="lot")),
                ("ems", models.PositiveBigIntegerField(verbose_name="EMS")),
                (
                    "admission_price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="reference price at admission"),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                (
                    "status",
                    models.CharField(
                        choices=[("listed", "Listed"), ("suspended", "Suspended"), ("delisted", "Delisted")],
                        default="listed",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("last_event", models.PositiveBigIntegerField(default=0, verbose_name="last event for the engine")),
                (
                    "notices",
                    models.ManyToManyField(related_name="instruments", to="notices.notice", verbose_name="Notices"),
                ),
            ],
            options={
                "verbose_name": "instrument",
                "ordering": ["symbol"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "delisted"), _negated=True),
                        fields=("market", "symbol"),
                        name="symbol_in_use",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("admission_price__gt", 0), ("ems__gt", 0), ("lot__gt", 0)),
                        name="positive_terms",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="ListingRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("isin", models.CharField(max_length=12, verbose_name="ISIN")),
                ("symbol", models.CharField(max_length=20, verbose_name="symbol")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("instrument_class", models.CharField(max_length=30, verbose_name="class")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("tick_band", models.CharField(max_length=5, verbose_name="tick band")),
                ("number", models.PositiveIntegerField(verbose_name="row")),
                (
                    "reference_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=15, null=True, verbose_name="reference price"
                    ),
                ),
                ("lot", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="lot")),
                ("ems", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="EMS")),
                ("is_included", models.BooleanField(default=True, verbose_name="included")),
                (
                    "listing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rows",
                        to="instruments.listing",
                        verbose_name="listing",
                    ),
                ),
            ],
            options={
                "verbose_name": "row of a listing",
                "verbose_name_plural": "rows of listings",
                "ordering": ["number"],
                "constraints": [models.UniqueConstraint(fields=("listing", "isin"), name="isin_once_in_a_listing")],
            },
        ),
    ]
