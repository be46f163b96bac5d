from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0002_appointments"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="accrues_from",
            field=models.DateField(blank=True, null=True, verbose_name="interest starts on"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="coupon_frequency",
            field=models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="coupons a year"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="coupon_rate",
            field=models.DecimalField(
                blank=True, decimal_places=6, max_digits=15, null=True, verbose_name="coupon, in percent a year"
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="day_count",
            field=models.CharField(blank=True, max_length=10, verbose_name="day count"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="ex_coupon_days",
            field=models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="settlement days ex coupon"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="first_coupon",
            field=models.DateField(blank=True, null=True, verbose_name="first coupon"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="settlement_days",
            field=models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="own days to settlement"),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="accrues_from",
            field=models.DateField(blank=True, null=True, verbose_name="interest starts on"),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="coupon_frequency",
            field=models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="coupons a year"),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="coupon_rate",
            field=models.DecimalField(
                blank=True, decimal_places=6, max_digits=15, null=True, verbose_name="coupon, in percent a year"
            ),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="day_count",
            field=models.CharField(blank=True, max_length=10, verbose_name="day count"),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="ex_coupon_days",
            field=models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="settlement days ex coupon"),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="first_coupon",
            field=models.DateField(blank=True, null=True, verbose_name="first coupon"),
        ),
        migrations.AddField(
            model_name="listingrow",
            name="settlement_days",
            field=models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="own days to settlement"),
        ),
    ]
