"""Reads request bodies exactly: no float, and no field that is silently ignored."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from portal.templatetags.figures import trim

# JSON can spell half of a character, which nothing can store or quote back.
LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            raise ValueError(_("%(field)s is given twice") % {"field": ascii(name)})
        fields[name] = value
    return fields


class ExactJSONParser(JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        if len(body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise ParseError(_("The body is larger than %(most)d bytes.") % {"most": len(body) - 1})
        try:
            return json.loads(body, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats)
        except ArithmeticError as error:
            raise ParseError(_("The body holds a number whose exponent is too large to read.")) from error
        except (ValueError, RecursionError) as error:
            raise ParseError(_("The body is not valid JSON: %(cause)s") % {"cause": error}) from error


class StrictSerializer(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            problem = _("Unknown field. The fields are: %(names)s.") % {"names": ", ".join(self.fields)}
            raise serializers.ValidationError({ascii(name)[1:-1]: [problem] for name in unknown[:10]})
        if isinstance(data, Mapping) and (broken := [name for name in data if LONE_SURROGATE.search(str(data[name]))]):
            raise serializers.ValidationError({name: [_("This is not valid Unicode text.")] for name in broken})
        return super().to_internal_value(data)


class PriceField(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=15, decimal_places=6, **options)

    def to_representation(self, value: Any) -> str:
        return f"{trim(value):f}"
