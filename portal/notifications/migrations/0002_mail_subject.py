from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("notifications", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="queuedmail",
            name="subject",
            field=models.TextField(blank=True, default="", verbose_name="subject"),
        ),
        migrations.AlterField(
            model_name="queuedmail",
            name="url",
            field=models.CharField(blank=True, max_length=300, verbose_name="link"),
        ),
    ]
