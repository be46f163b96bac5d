import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import portal.rulebook.markets


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0005_partition"),
        ("membership", "0002_connections"),
        ("trading", "0004_error_trades"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="JournalDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                ("day", models.DateField(verbose_name="day")),
                ("first_seq", models.PositiveBigIntegerField(unique=True, verbose_name="first entry")),
            ],
            options={
                "verbose_name": "journal day",
            },
        ),
        migrations.CreateModel(
            name="Move",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.PositiveSmallIntegerField(verbose_name="from partition")),
                ("target", models.PositiveSmallIntegerField(verbose_name="to partition")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waits for the market to close"),
                            ("done", "Moved"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "It had no book to move"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("asked_at", models.DateTimeField(verbose_name="asked")),
                ("seq", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="journal entry")),
                ("moved_at", models.DateTimeField(blank=True, null=True, verbose_name="moved")),
                ("event", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="event")),
            ],
            options={
                "verbose_name": "move between partitions",
                "verbose_name_plural": "moves between partitions",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="PartitionDay",
            fields=[
                ("id", models.CharField(max_length=44, primary_key=True, serialize=False, verbose_name="key")),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("day", models.DateField(db_index=True, verbose_name="day")),
                ("ended_at", models.DateTimeField(verbose_name="trading ended")),
            ],
            options={
                "verbose_name": "partition's day",
                "verbose_name_plural": "partitions' days",
            },
        ),
        migrations.AlterModelOptions(
            name="amendment",
            options={"ordering": ["at", "id"], "verbose_name": "amendment"},
        ),
        migrations.AlterModelOptions(
            name="fill",
            options={"ordering": ["-executed_at", "-id"], "verbose_name": "fill"},
        ),
        migrations.AlterModelOptions(
            name="order",
            options={"ordering": ["-entered_at", "-id"], "verbose_name": "order"},
        ),
        migrations.AlterModelOptions(
            name="partition",
            options={"ordering": ["number"], "verbose_name": "partition"},
        ),
        migrations.AlterModelOptions(
            name="remedy",
            options={"ordering": ["at", "id"], "verbose_name": "remedy", "verbose_name_plural": "remedies"},
        ),
        migrations.AlterModelOptions(
            name="spell",
            options={
                "ordering": ["at_us", "id"],
                "verbose_name": "spell of quoting",
                "verbose_name_plural": "spells of quoting",
            },
        ),
        migrations.AlterModelOptions(
            name="trade",
            options={"ordering": ["-executed_at", "-id"], "verbose_name": "trade"},
        ),
        migrations.RemoveConstraint(
            model_name="journalentry",
            name="journal_position",
        ),
        migrations.RemoveIndex(
            model_name="fill",
            name="trading_fil_firm_id_844928_idx",
        ),
        migrations.RemoveIndex(
            model_name="order",
            name="trading_ord_firm_id_751d91_idx",
        ),
        migrations.RemoveIndex(
            model_name="trade",
            name="trading_tra_instrum_f62de6_idx",
        ),
        migrations.AddField(
            model_name="fill",
            name="executed_at",
            field=models.DateTimeField(null=True, verbose_name="executed"),
        ),
        migrations.RunSQL(
            """UPDATE trading_fill SET executed_at = trade.executed_at
            FROM trading_trade AS trade WHERE trade.id = trade_id""",
            migrations.RunSQL.noop,
        ),
        migrations.AlterField(
            model_name="fill", name="executed_at", field=models.DateTimeField(verbose_name="executed")
        ),
        migrations.AddField(
            model_name="journalentry",
            name="format",
            field=models.PositiveSmallIntegerField(db_default=1, verbose_name="format"),
        ),
        migrations.AddField(
            model_name="partition",
            name="first_day",
            field=models.DateField(blank=True, null=True, verbose_name="first day"),
        ),
        migrations.AlterField(
            model_name="spell",
            name="id",
            field=models.DecimalField(
                decimal_places=0, max_digits=24, primary_key=True, serialize=False, verbose_name="number"
            ),
        ),
        migrations.AddIndex(
            model_name="fill",
            index=models.Index(fields=["firm", "executed_at", "id"], name="trading_fil_firm_id_cbe14e_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "entered_at", "id"], name="trading_ord_firm_id_7aee89_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["instrument", "executed_at", "id"], name="trading_tra_instrum_3ef1a9_idx"),
        ),
        migrations.AddConstraint(
            model_name="journalday",
            constraint=models.UniqueConstraint(fields=("partition", "day"), name="journal_day"),
        ),
        migrations.AddField(
            model_name="move",
            name="asked_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="asked by",
            ),
        ),
        migrations.AddField(
            model_name="move",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="instruments.instrument",
                to_field="isin",
                verbose_name="instrument",
            ),
        ),
        migrations.AddConstraint(
            model_name="move",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "waiting")), fields=("instrument",), name="one_move"
            ),
        ),
    ]
