"""The catalogues of translations, and their compiled copies. The settings import this, so it needs no Django."""

import atexit
import hashlib
import os
import shutil
import tempfile
from pathlib import Path

import polib

FOLDER = Path(__file__).parent


def compiled(folder: Path = FOLDER) -> Path:
    """A folder for `LOCALE_PATHS`. It is named by the hash of what it was made from, so it is never stale."""
    sources = sorted(folder.glob("*.po"))
    digest = hashlib.sha256(b"".join(each.name.encode() + each.read_bytes() for each in sources)).hexdigest()[:16]
    cached = folder / "__pycache__" / f"locale-{digest}"
    try:
        return _compile(sources, cached)
    except OSError:
        # The package is installed where this account cannot write.
        scratch = tempfile.mkdtemp(prefix="mezzanotte-locale-")
        atexit.register(_remove, scratch, os.getpid())
        return _compile(sources, Path(scratch))


def _compile(sources: list[Path], target: Path) -> Path:
    for source in sources:
        path = target / source.stem / "LC_MESSAGES" / "django.mo"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            # Processes start together, and none may read half a file.
            draft = path.with_suffix(f".{os.getpid()}")
            polib.pofile(str(source)).save_as_mofile(str(draft))
            draft.replace(path)
    return target


def _remove(folder: str, owner: int) -> None:
    """A forked child leaves its parent's copy alone."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
