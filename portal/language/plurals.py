"""Django makes a model's plural by adding an s, which only English does."""

from django.apps import apps
from django.utils.functional import lazy
from django.utils.translation import get_language

from portal.language.phrases import ENGLISH


def _plural(name: object) -> str:
    return f"{name}s" if (get_language() or ENGLISH) == ENGLISH else str(name)


def mend_guessed_plurals() -> None:
    """In another language, a model that gives no plural goes by its singular."""
    for model in apps.get_models():
        if "verbose_name_plural" not in model._meta.original_attrs:
            model._meta.verbose_name_plural = lazy(_plural, str)(model._meta.verbose_name)
