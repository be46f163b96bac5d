import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("mezzanotte", include=["portal.jobs"])
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def keep_djangos_logging(**details: object) -> None:
    """Celery replaces the handlers unless something hears this signal."""
