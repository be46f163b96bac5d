import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import portal.clock
import portal.rulebook.markets


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("casework", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Firm",
            fields=[
                (
                    "organisation_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="accounts.organisation",
                    ),
                ),
                ("lei", models.CharField(db_index=True, max_length=20, verbose_name="LEI")),
                ("address", models.TextField(verbose_name="registered office")),
            ],
            options={
                "verbose_name": "firm",
            },
            bases=("accounts.organisation",),
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("a", "Intermediary authorised under Italian law"),
                            ("b", "Bank or investment firm authorised in another EU country"),
                            ("c", "Registered or authorised firm from outside the EU"),
                            ("d", "Other authorised EU entity, such as an insurer, asset manager or pension fund"),
                            ("e", "Company that trades only on its own account, and needs no authorisation"),
                        ],
                        max_length=1,
                        verbose_name="category",
                    ),
                ),
                ("authority", models.CharField(blank=True, max_length=200, verbose_name="authorised by")),
                ("signatory", models.CharField(max_length=200, verbose_name="signed by")),
                ("completed_on", models.DateField(blank=True, null=True, verbose_name="documentation completed")),
                ("extended_until", models.DateField(blank=True, null=True, verbose_name="review extended until")),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="casework.case",
                        verbose_name="case",
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "application",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                ("admitted_on", models.DateField(verbose_name="admitted")),
                ("suspended_under", models.CharField(blank=True, max_length=40, verbose_name="suspended under")),
                ("last_event", models.PositiveBigIntegerField(default=0, verbose_name="last event for the engine")),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "membership",
                "ordering": ["firm__name"],
            },
        ),
        migrations.CreateModel(
            name="AccessCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=20, unique=True, verbose_name="access code")),
                (
                    "membership",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="codes",
                        to="membership.membership",
                        verbose_name="membership",
                    ),
                ),
            ],
            options={
                "verbose_name": "access code",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SettlementArrangement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "market",
                    models.CharField(
                        choices=portal.rulebook.markets.market_choices, max_length=20, verbose_name="market"
                    ),
                ),
                (
                    "route",
                    models.CharField(
                        choices=[
                            ("direct", "Directly, as a participant in the settlement system"),
                            ("indirect", "Through a settlement agent"),
                        ],
                        max_length=10,
                        verbose_name="settles",
                    ),
                ),
                ("agent", models.CharField(blank=True, max_length=200, verbose_name="settlement agent")),
                ("bic", models.CharField(max_length=11, verbose_name="participant's BIC")),
                ("account", models.CharField(max_length=35, verbose_name="securities account")),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlement_arrangements",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "settlement arrangement",
            },
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rule", models.CharField(max_length=40, verbose_name="article")),
                ("reason", models.TextField(verbose_name="reason")),
                ("imposed_at", models.DateTimeField(default=portal.clock.now, verbose_name="imposed")),
                ("lifted_at", models.DateTimeField(blank=True, null=True, verbose_name="lifted")),
                ("lifted_because", models.TextField(blank=True, verbose_name="reason for lifting")),
                (
                    "imposed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="imposed by",
                    ),
                ),
                (
                    "membership",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="suspensions",
                        to="membership.membership",
                        verbose_name="membership",
                    ),
                ),
            ],
            options={
                "verbose_name": "suspension",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="TraderProfile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "capacity",
                    models.CharField(
                        choices=[
                            ("own_account", "Own account"),
                            ("client", "For a client"),
                            ("matched_principal", "Matched principal"),
                        ],
                        default="own_account",
                        max_length=20,
                        verbose_name="capacity",
                    ),
                ),
                (
                    "access_code",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="membership.accesscode",
                        verbose_name="access code",
                    ),
                ),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "trader's defaults",
                "verbose_name_plural": "traders' defaults",
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "post",
                    models.CharField(
                        choices=[("compliance_officer", "Compliance officer")], max_length=30, verbose_name="post"
                    ),
                ),
                ("name", models.CharField(max_length=150, verbose_name="full name")),
                ("email", models.EmailField(max_length=254, verbose_name="email address")),
                ("phone", models.CharField(max_length=30, verbose_name="phone")),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contacts",
                        to="membership.firm",
                        verbose_name="firm",
                    ),
                ),
            ],
            options={
                "verbose_name": "contact",
                "constraints": [models.UniqueConstraint(fields=("firm", "post"), name="one_holder_of_a_post")],
            },
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(fields=("firm", "market"), name="one_membership_per_market"),
        ),
        migrations.AddConstraint(
            model_name="settlementarrangement",
            constraint=models.UniqueConstraint(fields=("firm", "market"), name="one_arrangement_per_market"),
        ),
        migrations.AddConstraint(
            model_name="settlementarrangement",
            constraint=models.CheckConstraint(
                condition=models.Q(("route", "direct"), models.Q(("agent", ""), _negated=True), _connector="OR"),
                name="indirect_settlement_has_agent",
            ),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.UniqueConstraint(
                condition=models.Q(("lifted_at", None)), fields=("membership",), name="one_suspension_in_force"
            ),
        ),
    ]
