"""An upload is limited in size and typed by what it holds, whatever its name or the browser says."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import filetype
from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from portal.files.text import is_xml, looks_like_text

DOCUMENTS = ("pdf", "png", "jpg", "docx", "xlsx")
TABLES = ("csv", "xlsx", "xls", "ods")


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    content_type: str


def too_large() -> str:
    return _("The file is larger than %(most)d MB.") % {"most": settings.MAX_UPLOAD_BYTES // 2**20}


def check_upload(name: str, content: bytes, kinds: Collection[str] = DOCUMENTS) -> Upload:
    if len(content) > settings.MAX_UPLOAD_BYTES:
        raise ValidationError(too_large())
    # Text has no signature, and can start by chance with that of another type.
    if "csv" in kinds and looks_like_text(content):
        is_markup = "xml" in kinds and is_xml(content)
        extension, content_type = ("xml", "application/xml") if is_markup else ("csv", "text/csv")
    elif (found := filetype.guess(content)) and found.extension in kinds:
        extension, content_type = found.extension, found.mime
    else:
        problem = _("By its content, %(name)s is none of these types: %(kinds)s.")
        raise ValidationError(problem % {"name": name, "kinds": ", ".join(kinds).upper()})
    # The name that it is downloaded under must not make a computer run it.
    fits = name.lower().replace(".jpeg", ".jpg").endswith(f".{extension}")
    return Upload(name if fits else f"{name}.{extension}", content, content_type)


class UploadField(forms.FileField):
    def __init__(self, *, kinds: Collection[str] = DOCUMENTS, **options: Any) -> None:
        self.kinds = kinds
        limits = {"kinds": ", ".join(kinds).upper(), "most": settings.MAX_UPLOAD_BYTES // 2**20}
        options.setdefault("help_text", format_lazy(gettext_lazy("{kinds}, up to {most} MB."), **limits))
        super().__init__(max_length=200, **options)

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data, initial)
        return check_upload(file.name, file.read(settings.MAX_UPLOAD_BYTES + 1), self.kinds) if file else None
