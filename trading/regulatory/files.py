"""A file for the authority: written to storage and read back a piece at a time, however large it is."""

import hashlib
import tempfile
from collections.abc import AsyncIterator, Iterable
from typing import IO

from asgiref.sync import sync_to_async
from django.core.files import File
from django.core.handlers.asgi import ASGIRequest
from django.db import models
from django.http import FileResponse, HttpRequest, StreamingHttpResponse
from django.utils.translation import gettext_lazy as _

PIECE_BYTES = 2**20


class StoredFile(models.Model):
    file = models.FileField(_("file"), upload_to="regulatory", max_length=200, blank=True)
    name = models.CharField(_("file name"), max_length=100, blank=True)
    size = models.PositiveBigIntegerField(_("size, in bytes"), default=0)
    sha256 = models.CharField(_("SHA-256"), max_length=64, blank=True)

    class Meta:
        abstract = True

    def store(self, name: str, pieces: Iterable[bytes]) -> None:
        """If the pieces end in an exception, nothing is stored."""
        digest = hashlib.sha256()
        with tempfile.TemporaryFile() as draft:
            for piece in pieces:
                draft.write(piece)
                digest.update(piece)
            self.name, self.size, self.sha256 = name, draft.tell(), digest.hexdigest()
            self.file.save(name, File(draft), save=False)


async def _pieces(file: IO[bytes]) -> AsyncIterator[bytes]:
    while piece := await sync_to_async(file.read, thread_sensitive=False)(PIECE_BYTES):
        yield piece


def response_with(stored: StoredFile, request: HttpRequest) -> StreamingHttpResponse:
    file = stored.file.open("rb")
    response = FileResponse(file, as_attachment=True, filename=stored.name, headers={"Cache-Control": "no-store"})
    if isinstance(getattr(request, "_request", request), ASGIRequest):
        # Under ASGI, Django would read an ordinary iterator to its end before it sent anything.
        response.streaming_content = _pieces(file)
    return response
