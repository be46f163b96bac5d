"""The page on which a list is uploaded. It keeps the file for an hour, so that a second try needs only new choices."""

import hashlib
from contextlib import suppress
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.translation import gettext_lazy as _
from redis import RedisError

from instruments.lists.rows import COLUMNS
from instruments.models import Issuer
from portal import valkey
from portal.accounts.models import User
from portal.files.forms import SpellingForm
from portal.files.importing import ReadOptions
from portal.files.tabular import UnreadableFile, likely_header
from portal.files.text import is_xml
from portal.files.uploads import TABLES, Upload, UploadField
from portal.rulebook.markets import market_choices
from portal.web.forms import show_only_when

KEPT_SECONDS = 3600
PREFIX = "column_"


class FileForm(SpellingForm):
    file = UploadField(label=_("List of instruments"), kinds=(*TABLES, "xml"))
    by_hand = forms.BooleanField(label=_("Let me say which column is which"), required=False)
    kept = forms.CharField(max_length=64, widget=forms.HiddenInput, required=False)
    field_order = ["file"]

    def __init__(self, *args: Any, sender: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sender = sender
        self.has_new_file = "file" in self.files
        if self.is_bound and not self.has_new_file and (file := self._kept_file()):
            self.files = cast(Any, {"file": file})
        for name, names in COLUMNS.items() if self.is_bound else []:
            self.fields[PREFIX + name] = field = forms.CharField(
                label=_("Column of: %(name)s") % {"name": names[0]},
                max_length=200,
                required=False,
                widget=forms.HiddenInput,
            )
            show_only_when("by_hand", ["on", "True"], field)

    def _key(self, token: str) -> str:
        return f"upload:{self.sender.pk}:{token[:64]}"

    def _kept_file(self) -> SimpleUploadedFile | None:
        with suppress(RedisError):
            if stored := cast(bytes, valkey.client().get(self._key(str(self.data.get("kept", ""))))):
                name, _end, content = stored.partition(b"\n")
                return SimpleUploadedFile(name.decode(), content)
        return None

    def offer_another_try(self) -> None:
        """After a refusal: keep the file, and offer its own headers to choose from."""
        upload: Upload | None = self.cleaned_data.get("file") or getattr(self, "upload", None)
        if upload is None:
            return
        with suppress(RedisError):
            token = hashlib.sha256(upload.content).hexdigest()
            valkey.client().set(self._key(token), upload.name.encode() + b"\n" + upload.content, ex=KEPT_SECONDS)
            self.data = {**dict(self.data.items()), "kept": token}
            self.fields["file"].help_text = _("%(name)s is kept for another try. Or choose another file.") % {
                "name": upload.name
            }
            self.files = cast(Any, {})
        with suppress(UnreadableFile):
            headers = [] if is_xml(upload.content) else list(dict.fromkeys(likely_header(upload.content)))
            for name in COLUMNS if headers else []:
                field = self.fields[PREFIX + name]
                field.widget = forms.Select(
                    field.widget.attrs, [("", _("Found by its name")), *((each, each) for each in headers)]
                )

    def clean(self) -> None:
        self.upload = self.cleaned_data.get("file")
        if self.upload and self.cleaned_data["by_hand"] and self.has_new_file and not self._columns():
            raise ValidationError(_("Now choose the columns below, and send it again."))

    def _columns(self) -> dict[str, str]:
        return {name: column for name in COLUMNS if (column := self.cleaned_data.get(PREFIX + name))}

    def options(self) -> ReadOptions:
        data = self.cleaned_data
        return ReadOptions(
            data.get("market", ""), data["decimal_mark"], date_order=data["date_order"], columns=self._columns()
        )


class UploadForm(FileForm):
    market = forms.ChoiceField(
        label=_("Market"),
        choices=lambda: [*market_choices(), ("", _("Each market that the file names"))],
        initial=lambda: market_choices()[0][0],
        required=False,
        help_text=_("Other markets' rows are skipped."),
    )
    is_revision = forms.BooleanField(
        label=_("It revises instruments that are already listed, such as their prices, tick bands or EMS"),
        required=False,
    )
    issuer = forms.ModelChoiceField(
        Issuer.objects.all(),
        label=_("Issuer's account"),
        required=False,
        empty_label=_("None"),
        help_text=_("If they are all of one issuer, its people then file for them."),
    )
    field_order = ["market", "file", "is_revision", "issuer"]
