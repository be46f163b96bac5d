from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import portal.clock
import portal.rulebook.markets


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_agent_and_customer_roles"),
        ("casework", "0003_turn"),
        ("instruments", "0003_settlement_terms"),
        ("membership", "0001_initial"),
        ("settlement", "0001_initial"),
        ("trading", "0003_floor"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Billing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(unique=True, verbose_name="month")),
                ("ordered_at", models.DateTimeField(default=portal.clock.now, verbose_name="ordered")),
                ("problems", models.TextField(blank=True, verbose_name="problems")),
                ("is_done", models.BooleanField(default=False, verbose_name="done")),
                (
                    "ordered_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="ordered by",
                    ),
                ),
            ],
            options={
                "verbose_name": "month's billing",
                "ordering": ["-month"],
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True, verbose_name="key")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("day", models.DateField(default=portal.clock.today, verbose_name="day")),
                ("description", models.CharField(max_length=300, verbose_name="description")),
                ("rule", models.CharField(max_length=40, verbose_name="article")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "charge",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="DayTerms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("trade_date", models.DateField(db_index=True, verbose_name="trade date")),
                ("settlement_date", models.DateField(db_index=True, verbose_name="settlement date")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("segment", models.CharField(blank=True, max_length=30, verbose_name="segment")),
                ("system", models.CharField(max_length=30, verbose_name="settlement system")),
                (
                    "netting",
                    models.CharField(
                        choices=[
                            ("net", "Net, for each pair of firms"),
                            ("by_side", "Purchases and sales apart"),
                            ("by_contract", "Contract by contract"),
                            ("guaranteed", "Net, against the central counterparty"),
                        ],
                        max_length=12,
                        verbose_name="netting",
                    ),
                ),
                ("unit", models.DecimalField(decimal_places=6, max_digits=7, verbose_name="unit of price")),
                ("decimals", models.PositiveSmallIntegerField(verbose_name="decimals of cash")),
                (
                    "accrued",
                    models.DecimalField(
                        decimal_places=5, default=Decimal("0"), max_digits=14, verbose_name="accrued interest, for 100"
                    ),
                ),
                (
                    "pool_factor",
                    models.DecimalField(
                        decimal_places=10, default=Decimal("1"), max_digits=11, verbose_name="pool factor"
                    ),
                ),
                ("is_held", models.BooleanField(default=False, verbose_name="waits for its coupon to be filed")),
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
                "verbose_name": "day's terms",
                "verbose_name_plural": "days' terms",
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="trading.trade",
                        verbose_name="trade",
                    ),
                ),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount to settle")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="seller",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="settlement.dayterms",
                        verbose_name="terms",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "ordering": ["-trade_id"],
            },
        ),
        migrations.CreateModel(
            name="Balance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True, verbose_name="key")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("contracts", "Contracts"),
                            ("agent", "With an agent"),
                            ("differential", "Differential"),
                            ("cash_settlement", "Cash settlement"),
                            ("claim", "Claim"),
                            ("protection", "Buyer protection"),
                        ],
                        default="contracts",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("isin", models.CharField(max_length=12, verbose_name="ISIN")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("valid_until", models.DateField(blank=True, null=True, verbose_name="end of validity")),
                ("contract_count", models.PositiveBigIntegerField(default=0, verbose_name="contracts")),
                ("qty", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                ("settled_qty", models.BigIntegerField(default=0, verbose_name="quantity settled")),
                (
                    "settled_amount",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=26, verbose_name="amount settled"
                    ),
                ),
                ("withdrawn_qty", models.BigIntegerField(default=0, verbose_name="quantity withdrawn")),
                (
                    "withdrawn_amount",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=26, verbose_name="amount withdrawn"
                    ),
                ),
                ("reserved_qty", models.PositiveBigIntegerField(default=0, verbose_name="quantity reserved")),
                ("allows_partial", models.BooleanField(default=False, verbose_name="may settle in part")),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("securities", "Lack of securities"),
                            ("cash", "Lack of cash"),
                            ("other", "Another cause"),
                        ],
                        max_length=10,
                        verbose_name="cause of its fail",
                    ),
                ),
                ("is_stopped", models.BooleanField(default=False, verbose_name="stopped")),
                ("is_open", models.BooleanField(default=True, verbose_name="open")),
                (
                    "buyer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "buyer_route",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.settlementarrangement",
                        verbose_name="buyer's route",
                    ),
                ),
                (
                    "clearing",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.clearingarrangement",
                        verbose_name="clearing",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offspring",
                        to="settlement.balance",
                        verbose_name="arises from",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="seller",
                    ),
                ),
                (
                    "seller_route",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.settlementarrangement",
                        verbose_name="seller's route",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trading.trade",
                        verbose_name="trade",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="settlement.dayterms",
                        verbose_name="terms",
                    ),
                ),
            ],
            options={
                "verbose_name": "balance",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Instruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("qty", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                ("allows_partial", models.BooleanField(default=False, verbose_name="may settle in part")),
                ("settled_qty", models.BigIntegerField(default=0, verbose_name="quantity settled")),
                (
                    "settled_amount",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=26, verbose_name="amount settled"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "To be sent"),
                            ("sent", "Sent"),
                            ("to_cancel", "To be cancelled"),
                            ("cancelling", "Its cancellation was sent"),
                            ("settled", "Settled"),
                            ("cancelled", "Cancelled"),
                            ("rejected", "Rejected"),
                            ("unsent", "Replaced before it was sent"),
                        ],
                        default="waiting",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("advice", models.CharField(blank=True, max_length=20, verbose_name="last advice")),
                ("reasons", models.CharField(blank=True, max_length=300, verbose_name="reasons")),
                (
                    "balance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instructions",
                        to="settlement.balance",
                        verbose_name="balance",
                    ),
                ),
            ],
            options={
                "verbose_name": "instruction",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("addressee", models.TextField(verbose_name="addressee")),
                ("month", models.DateField(verbose_name="month")),
                ("issued_on", models.DateField(default=portal.clock.today, verbose_name="issued")),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="due")),
                ("total", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="total, in euro")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("has_placeholders", models.BooleanField(default=False, verbose_name="its prices are placeholders")),
                (
                    "corrects",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credit_notes",
                        to="settlement.invoice",
                        verbose_name="corrects",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("membership", "Membership"),
                            ("admission", "Admission of instruments"),
                            ("listing", "Listing"),
                            ("trading", "Trading"),
                            ("charge", "Other charge"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("description", models.CharField(max_length=300, verbose_name="description")),
                ("rule", models.CharField(max_length=40, verbose_name="article")),
                ("item_count", models.PositiveBigIntegerField(default=0, verbose_name="items")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                (
                    "charge",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="settlement.charge",
                        verbose_name="charge",
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credits",
                        to="settlement.line",
                        verbose_name="corrects",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="settlement.invoice",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice line",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "per_euro",
                    models.DecimalField(
                        blank=True, decimal_places=6, max_digits=15, null=True, verbose_name="exchange rate"
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=26, null=True, verbose_name="value, in euro"
                    ),
                ),
                ("fee", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="fee")),
                (
                    "fill",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trading.fill",
                        verbose_name="side of a trade",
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
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="settlement.line",
                        verbose_name="line",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice item",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=portal.clock.now, verbose_name="at")),
                ("kind", models.CharField(blank=True, max_length=8, verbose_name="kind")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("content", models.BinaryField(verbose_name="content")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("reference", models.CharField(blank=True, max_length=35, verbose_name="reference")),
                (
                    "qty",
                    models.DecimalField(
                        blank=True, decimal_places=17, max_digits=36, null=True, verbose_name="quantity"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "To be written out"),
                            ("sent", "Sent"),
                            ("applied", "Applied"),
                            ("set_aside", "Set aside"),
                            ("dismissed", "Dismissed"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "fault",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("invalid", "Invalid"),
                            ("repeated", "Repeated"),
                            ("out_of_order", "Out of order"),
                            ("unknown", "Unknown instruction"),
                            ("too_much", "For too much"),
                            ("mismatch", "Differs from its instruction"),
                        ],
                        max_length=12,
                        verbose_name="fault",
                    ),
                ),
                ("summary", models.TextField(blank=True, verbose_name="summary")),
                (
                    "instruction",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="settlement.instruction",
                        verbose_name="instruction",
                    ),
                ),
            ],
            options={
                "verbose_name": "settlement message",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="settled on")),
                ("qty", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                (
                    "instruction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movements",
                        to="settlement.instruction",
                        verbose_name="instruction",
                    ),
                ),
            ],
            options={
                "verbose_name": "movement",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Procedure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("buy_in", "Buy-in"), ("sell_out", "Sell-out")], max_length=10, verbose_name="kind"
                    ),
                ),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="original amount")),
                ("settled_before", models.BigIntegerField(verbose_name="settled before")),
                ("sent_at", models.DateTimeField(default=portal.clock.now, verbose_name="notice sent")),
                ("notice_day", models.DateField(verbose_name="counts as sent on")),
                ("last_delivery", models.DateField(verbose_name="last day to deliver")),
                ("executes_at", models.DateTimeField(verbose_name="execution starts")),
                ("is_off_market", models.BooleanField(default=False, verbose_name="may be executed off the market")),
                ("is_withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("is_live", models.BooleanField(default=True, verbose_name="under way")),
                ("reports", models.PositiveIntegerField(default=0, verbose_name="reports of execution")),
                (
                    "balance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="procedures",
                        to="settlement.balance",
                        verbose_name="balance",
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="procedure",
                        to="casework.case",
                        verbose_name="case",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="children",
                        to="settlement.procedure",
                        verbose_name="passed on from",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="seller",
                    ),
                ),
                (
                    "sent_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="sent by",
                    ),
                ),
            ],
            options={
                "verbose_name": "buy-in or sell-out",
                "verbose_name_plural": "buy-ins and sell-outs",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("offered", "Asked"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("revoked", "Revoked before it answered"),
                        ],
                        default="offered",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="acts from")),
                ("ends_on", models.DateField(blank=True, null=True, verbose_name="revoked from")),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="agent",
                    ),
                ),
                (
                    "procedure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="settlement.procedure",
                        verbose_name="procedure",
                    ),
                ),
            ],
            options={
                "verbose_name": "agent's appointment",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Execution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="trade date")),
                ("value_date", models.DateField(verbose_name="value date")),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("price", models.DecimalField(decimal_places=6, max_digits=20, verbose_name="price")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                ("is_cancelled", models.BooleanField(default=False, verbose_name="its trade was cancelled")),
                (
                    "agent",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="agent",
                    ),
                ),
                (
                    "handover",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.balance",
                        verbose_name="balance with the agent",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="trading.trade",
                        verbose_name="trade",
                    ),
                ),
                (
                    "procedure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="executions",
                        to="settlement.procedure",
                        verbose_name="procedure",
                    ),
                ),
            ],
            options={
                "verbose_name": "execution",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("day", models.DateField(verbose_name="by")),
                ("delivered_after", models.BigIntegerField(verbose_name="delivered with it")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("offered", "Waits for the buyer"),
                            ("agreed", "Agreed"),
                            ("announced", "Announced in time"),
                            ("declined", "Declined"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=40, verbose_name="article")),
                (
                    "procedure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="settlement.procedure",
                        verbose_name="procedure",
                    ),
                ),
            ],
            options={
                "verbose_name": "offer to deliver",
                "verbose_name_plural": "offers to deliver",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Protection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("event", models.CharField(max_length=200, verbose_name="corporate action")),
                ("option", models.CharField(max_length=200, verbose_name="option chosen")),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity that it is for")),
                ("cancels_original", models.BooleanField(verbose_name="the result replaces that quantity")),
                ("isin", models.CharField(max_length=12, verbose_name="ISIN of the result")),
                ("new_qty", models.PositiveBigIntegerField(verbose_name="quantity of the result")),
                (
                    "cash",
                    models.DecimalField(
                        decimal_places=2, max_digits=26, verbose_name="further cash that the buyer pays"
                    ),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date of the result")),
                (
                    "balance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="protections",
                        to="settlement.balance",
                        verbose_name="balance",
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="protection",
                        to="casework.case",
                        verbose_name="case",
                    ),
                ),
                (
                    "result",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.balance",
                        verbose_name="new balance",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "buyer protection",
            },
        ),
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("made_at", models.DateTimeField(default=portal.clock.now, verbose_name="made")),
                ("first_day", models.DateField(verbose_name="first trade date")),
                ("last_day", models.DateField(verbose_name="last trade date")),
                ("matched", models.PositiveIntegerField(verbose_name="contracts that agree")),
                ("break_count", models.PositiveIntegerField(verbose_name="differences")),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="made by",
                    ),
                ),
            ],
            options={
                "verbose_name": "reconciliation",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Break",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("differs", "Differs"),
                            ("only_yours", "Only in your file"),
                            ("only_ours", "Missing from your file"),
                            ("cancelled", "Cancelled by the venue"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("row", models.PositiveIntegerField(blank=True, null=True, verbose_name="row")),
                ("trade", models.BigIntegerField(blank=True, null=True, verbose_name="trade")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("isin", models.CharField(max_length=12, verbose_name="ISIN")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("price", models.DecimalField(decimal_places=6, max_digits=20, verbose_name="price")),
                ("detail", models.TextField(blank=True, verbose_name="detail")),
                (
                    "reconciliation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="breaks",
                        to="settlement.reconciliation",
                        verbose_name="reconciliation",
                    ),
                ),
            ],
            options={
                "verbose_name": "difference",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Valuation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="day")),
                ("price", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price")),
                ("reason", models.TextField(verbose_name="how it was found")),
                ("set_at", models.DateTimeField(default=portal.clock.now, verbose_name="set")),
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
                (
                    "set_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="set by",
                    ),
                ),
            ],
            options={
                "verbose_name": "valuation",
            },
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("execution", "Executed by the agent"),
                            ("validity", "Settled in cash at the end of validity"),
                            ("maturity", "Settled in cash at maturity"),
                            ("protection", "Replaced under buyer protection"),
                            ("repayment", "Repaid by the issuer"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("qty", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="original amount")),
                (
                    "value",
                    models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=26, verbose_name="value"),
                ),
                (
                    "income",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0"), max_digits=26, verbose_name="coupons and dividends"
                    ),
                ),
                ("value_date", models.DateField(verbose_name="value date")),
                (
                    "balance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawals",
                        to="settlement.balance",
                        verbose_name="balance",
                    ),
                ),
                (
                    "execution",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawals",
                        to="settlement.execution",
                        verbose_name="execution",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.balance",
                        verbose_name="payment",
                    ),
                ),
                (
                    "procedure",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawals",
                        to="settlement.procedure",
                        verbose_name="procedure",
                    ),
                ),
            ],
            options={
                "verbose_name": "withdrawal",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=30, verbose_name="kind")),
                ("record_date", models.DateField(verbose_name="record date")),
                ("qty", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26, verbose_name="amount")),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("instructed", "Instructed"),
                            ("by_system", "Handled by the settlement system"),
                            ("differential", "Counted in the differential"),
                        ],
                        max_length=12,
                        verbose_name="how",
                    ),
                ),
                (
                    "balance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="settlement.balance",
                        verbose_name="balance",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.balance",
                        verbose_name="payment",
                    ),
                ),
                (
                    "withdrawal",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="settlement.withdrawal",
                        verbose_name="withdrawal",
                    ),
                ),
            ],
            options={
                "verbose_name": "claim",
                "ordering": ["id"],
            },
        ),
        migrations.AddConstraint(
            model_name="charge",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="positive_charge"),
        ),
        migrations.AddIndex(
            model_name="dayterms",
            index=models.Index(condition=models.Q(("is_held", True)), fields=["id"], name="held_terms"),
        ),
        migrations.AddConstraint(
            model_name="dayterms",
            constraint=models.UniqueConstraint(
                fields=("instrument", "trade_date", "settlement_date"), name="one_day_terms"
            ),
        ),
        migrations.AddIndex(
            model_name="balance",
            index=models.Index(condition=models.Q(("is_open", True)), fields=["settlement_date"], name="open_balances"),
        ),
        migrations.AddIndex(
            model_name="balance",
            index=models.Index(condition=models.Q(("trade__isnull", False)), fields=["trade"], name="single_balances"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                condition=models.Q(("status__in", ["waiting", "to_cancel"])), fields=["id"], name="to_send"
            ),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["waiting", "sent", "to_cancel", "cancelling"])),
                fields=("balance",),
                name="one_live_instruction",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("corrects", None)), fields=("customer", "month"), name="one_invoice"
            ),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(
                condition=models.Q(("status__in", ["queued", "set_aside"])),
                fields=["status", "id"],
                name="waiting_messages",
            ),
        ),
        migrations.AddConstraint(
            model_name="procedure",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_live", True)), fields=("balance",), name="one_live_procedure"
            ),
        ),
        migrations.AddConstraint(
            model_name="valuation",
            constraint=models.UniqueConstraint(fields=("instrument", "day"), name="one_valuation"),
        ),
    ]
