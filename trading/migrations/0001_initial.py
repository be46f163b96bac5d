from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import portal.rulebook.markets


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("instruments", "0001_initial"),
        ("membership", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BookSummary",
            fields=[
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="book",
                        serialize=False,
                        to="instruments.instrument",
                        to_field="isin",
                        verbose_name="instrument",
                    ),
                ),
                ("seq", models.PositiveBigIntegerField(default=0, verbose_name="journal entry")),
                ("phase", models.CharField(default="closed", max_length=30, verbose_name="phase")),
                (
                    "best_bid",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=20, null=True, verbose_name="best bid"
                    ),
                ),
                (
                    "best_ask",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=20, null=True, verbose_name="best offer"
                    ),
                ),
                (
                    "last_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=20, null=True, verbose_name="last price"
                    ),
                ),
                ("trade_count", models.PositiveBigIntegerField(default=0, verbose_name="trades today")),
                ("detail", models.JSONField(default=dict, verbose_name="detail")),
            ],
            options={
                "verbose_name": "book",
            },
        ),
        migrations.CreateModel(
            name="MarketDay",
            fields=[
                ("id", models.CharField(max_length=40, primary_key=True, serialize=False, verbose_name="key")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("day", models.DateField(verbose_name="day")),
                ("ended_at", models.DateTimeField(verbose_name="trading ended")),
            ],
            options={
                "verbose_name": "market day",
                "ordering": ["-day"],
            },
        ),
        migrations.CreateModel(
            name="Partition",
            fields=[
                ("number", models.PositiveSmallIntegerField(primary_key=True, serialize=False, verbose_name="number")),
                ("epoch", models.PositiveBigIntegerField(default=0, verbose_name="epoch")),
                ("lease_until", models.DateTimeField(blank=True, null=True, verbose_name="lease runs until")),
                ("last_seq", models.PositiveBigIntegerField(default=0, verbose_name="last entry")),
                ("last_link", models.CharField(blank=True, max_length=64, verbose_name="its chain hash")),
            ],
            options={
                "verbose_name": "partition",
            },
        ),
        migrations.CreateModel(
            name="DayPrice",
            fields=[
                ("id", models.CharField(max_length=30, primary_key=True, serialize=False, verbose_name="key")),
                ("day", models.DateField(db_index=True, verbose_name="day")),
                (
                    "reference_price",
                    models.DecimalField(decimal_places=6, max_digits=20, verbose_name="reference price"),
                ),
                (
                    "official_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=20, null=True, verbose_name="official price"
                    ),
                ),
                ("volume", models.DecimalField(decimal_places=0, max_digits=30, verbose_name="volume")),
                ("trade_count", models.PositiveBigIntegerField(verbose_name="trades")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                        to_field="isin",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "day's prices",
                "verbose_name_plural": "days' prices",
                "ordering": ["-day", "instrument__symbol"],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False, verbose_name="number")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("type", models.CharField(max_length=30, verbose_name="type")),
                (
                    "price",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=20, null=True, verbose_name="price"),
                ),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("partially_filled", "Partly filled"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                        ],
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("open_qty", models.PositiveBigIntegerField(verbose_name="open quantity")),
                ("filled_qty", models.PositiveBigIntegerField(default=0, verbose_name="filled quantity")),
                (
                    "filled_total",
                    models.DecimalField(
                        decimal_places=6, default=Decimal("0"), max_digits=30, verbose_name="total of its fills"
                    ),
                ),
                (
                    "end_cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("requested", "At the firm's request"),
                            ("unfilled", "It could not trade at once"),
                            ("expired", "Its validity ended"),
                            ("member_suspended", "The firm was suspended"),
                            ("delisted", "The instrument was delisted"),
                        ],
                        max_length=20,
                        verbose_name="why it ended",
                    ),
                ),
                ("validity", models.CharField(max_length=10, verbose_name="validity")),
                ("client_id", models.CharField(max_length=64, verbose_name="client's id")),
                ("access_code", models.CharField(max_length=20, verbose_name="access code")),
                (
                    "capacity",
                    models.CharField(
                        choices=[
                            ("own_account", "Own account"),
                            ("client", "For a client"),
                            ("matched_principal", "Matched principal"),
                        ],
                        max_length=20,
                        verbose_name="capacity",
                    ),
                ),
                ("entered_at", models.DateTimeField(verbose_name="entered")),
                (
                    "entered_price",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=20, null=True, verbose_name="first price"
                    ),
                ),
                ("entered_qty", models.PositiveBigIntegerField(verbose_name="first quantity")),
                ("updated_at", models.DateTimeField(verbose_name="last change")),
                ("last_seq", models.PositiveBigIntegerField(verbose_name="last journal entry")),
                (
                    "entered_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                        to_field="isin",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                ("seq", models.PositiveBigIntegerField(verbose_name="sequence number")),
                ("engine_version", models.PositiveSmallIntegerField(verbose_name="engine version")),
                ("is_baseline", models.BooleanField(default=False, verbose_name="baseline")),
                ("state", models.BinaryField(verbose_name="state, compressed")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
            ],
            options={
                "verbose_name": "snapshot",
                "constraints": [
                    models.UniqueConstraint(fields=("partition", "seq", "engine_version"), name="snapshot_position")
                ],
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False, verbose_name="number")),
                ("price", models.DecimalField(decimal_places=6, max_digits=20, verbose_name="price")),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=6, max_digits=30, verbose_name="cash amount")),
                (
                    "aggressor",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="incoming side"
                    ),
                ),
                ("executed_at", models.DateTimeField(verbose_name="executed")),
                ("trade_date", models.DateField(db_index=True, verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="instruments.instrument",
                        to_field="isin",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "trade",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Fill",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False, verbose_name="number")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                (
                    "counterparty",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fills",
                        to="trading.order",
                        verbose_name="order",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fills",
                        to="trading.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "fill",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="JournalEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                ("seq", models.PositiveBigIntegerField(verbose_name="sequence number")),
                ("at", models.DateTimeField(verbose_name="at")),
                ("engine_version", models.PositiveSmallIntegerField(verbose_name="engine version")),
                ("command", models.TextField(verbose_name="command")),
                ("events", models.TextField(verbose_name="events")),
                ("link", models.CharField(max_length=64, verbose_name="chain hash")),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal entry",
                "verbose_name_plural": "journal entries",
                "constraints": [models.UniqueConstraint(fields=("partition", "seq"), name="journal_position")],
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "id"], name="trading_ord_firm_id_751d91_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "last_seq"], name="trading_ord_firm_id_453455_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "client_id"], name="trading_ord_firm_id_8d9f9b_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("open_qty__gt", 0)), fields=["firm", "instrument"], name="resting_orders"
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["instrument", "id"], name="trading_tra_instrum_f62de6_idx"),
        ),
        migrations.AddIndex(
            model_name="fill",
            index=models.Index(fields=["firm", "id"], name="trading_fil_firm_id_844928_idx"),
        ),
    ]
