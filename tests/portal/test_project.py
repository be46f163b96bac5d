"""What holds across the whole project."""

import re

from django.apps import apps
from django.contrib import admin
from django.core.management import call_command

from tests.support import ROOT

APPS = ("portal", "membership", "instruments", "trading", "settlement")
NOT_TEXT = re.compile(
    r"{% block width %}.*?{% endblock %}|{% blocktranslate.*?{% endblocktranslate %}"
    r"|{%.*?%}|{{.*?}}|<[^>]*>|&\w+;|Mezzanotte|SHA-256",
    re.S,
)


def test_the_admin_shows_every_model():
    own = [model for model in apps.get_models() if model.__module__.startswith(APPS)]
    assert own
    assert [model for model in own if not admin.site.is_registered(model)] == []


def test_no_template_has_words_that_are_not_marked_for_translation():
    found = {
        path.name: re.findall(r"[A-Za-z]{2,}", NOT_TEXT.sub("", path.read_text()))
        for path in (ROOT / "templates").rglob("*.html")
    }
    assert found
    assert {name: words for name, words in found.items() if words} == {}


def test_the_openapi_schema_is_valid_and_has_the_routes(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    schema = (tmp_path / "schema.yaml").read_text()
    assert all(f"/api/v1/{route}:" in schema for route in ("instruments/", "orders/", "orders/{id}/", "trades/"))


def test_the_schema_is_served_as_yaml_or_json_and_reads_no_records(venue, client, django_assert_max_num_queries):
    with django_assert_max_num_queries(2):
        assert "/api/v1/orders/" in client.get("/api/schema/?format=json").json()["paths"]
    assert client.get("/api/schema/").text.startswith("openapi: 3")
