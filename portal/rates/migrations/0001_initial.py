from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Rate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="day")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("per_euro", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="for one euro")),
            ],
            options={
                "verbose_name": "exchange rate",
                "ordering": ["-day", "currency"],
                "constraints": [
                    models.UniqueConstraint(fields=("day", "currency"), name="one_rate"),
                    models.CheckConstraint(condition=models.Q(("per_euro__gt", 0)), name="positive_rate"),
                ],
            },
        ),
    ]
