# Django's Italian months have a capital, which "b" drops.
DATE_FORMAT = SHORT_DATE_FORMAT = "j b Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j b Y, H:i"
PRECISE_DATETIME_FORMAT = "j b Y, H:i:s"
RECENT_DATETIME_FORMAT = "j b, H:i:s"
WEEKDAY_FORMAT = "D j b Y"
TIME_FORMAT = "H:i:s"
