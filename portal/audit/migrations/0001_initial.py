import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True, verbose_name="at")),
                ("action", models.CharField(max_length=80, verbose_name="action")),
                ("subject_type", models.CharField(max_length=80, verbose_name="kind of record")),
                ("subject_id", models.CharField(max_length=80, verbose_name="record id")),
                ("subject", models.TextField(verbose_name="record")),
                ("details", models.JSONField(verbose_name="details")),
                ("digest", models.CharField(max_length=64, verbose_name="SHA-256")),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit entries",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Unsealed",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="audit.auditentry",
                        verbose_name="audit entry",
                    ),
                ),
            ],
            options={
                "verbose_name": "entry waiting for its seal",
                "verbose_name_plural": "entries waiting for their seal",
            },
        ),
        migrations.CreateModel(
            name="ChainHead",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveBigIntegerField(default=0, verbose_name="position")),
                ("link", models.CharField(blank=True, max_length=64, verbose_name="chain hash")),
            ],
            options={
                "verbose_name": "chain head",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_audit_chain")],
            },
        ),
        migrations.CreateModel(
            name="Seal",
            fields=[
                (
                    "position",
                    models.PositiveBigIntegerField(primary_key=True, serialize=False, verbose_name="position"),
                ),
                ("link", models.CharField(max_length=64, verbose_name="chain hash")),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, to="audit.auditentry", verbose_name="audit entry"
                    ),
                ),
            ],
            options={
                "verbose_name": "seal",
            },
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["subject_type", "subject_id"], name="audit_audit_subject_428d52_idx"),
        ),
    ]
