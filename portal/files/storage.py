import os
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage


def sync_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class DurableStorage(FileSystemStorage):
    """A file is on the disk before the row that names it is committed."""

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        saved = super().save(name, content, max_length)
        path = Path(self.path(saved))
        for each in (path, path.parent, path.parent.parent):
            sync_to_disk(each)
        return saved
