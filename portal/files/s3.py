"""Documents in an S3-compatible bucket. Only a venue with the `s3` extra imports this."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boto3.exceptions import Boto3Error
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.utils.translation import gettext as _
from storages.backends.s3 import S3Storage

from portal.web.errors import ServiceUnavailable

logger = logging.getLogger(__name__)
CLIENT = Config(
    connect_timeout=3,
    read_timeout=20,
    retries={"total_max_attempts": 2},
    s3={"addressing_style": "path"},
    signature_version="s3v4",
    # The other modes can ask the machine's metadata service where it is.
    defaults_mode="legacy",
    # Many servers other than Amazon's refuse its newer checksums.
    request_checksum_calculation="when_required",
    response_checksum_validation="when_required",
)


@contextmanager
def _as_outage() -> Iterator[None]:
    try:
        yield
    except (Boto3Error, BotoCoreError, ClientError) as error:
        logger.warning("The documents' storage failed: %s", error)
        raise ServiceUnavailable(_("The documents' storage is not answering. Try again in a moment.")) from error


class Bucket(S3Storage):
    """As the folder does, it never overwrites a file, and tells a missing one by `FileNotFoundError`."""

    def get_default_settings(self) -> dict[str, Any]:
        own = {"client_config": CLIENT, "file_overwrite": False, "max_memory_size": 8 * 2**20}
        # Nothing from the AWS variables of this machine.
        return {**super().get_default_settings(), **own, "session_profile": None, "security_token": None}

    def _open(self, name: str, mode: str = "rb") -> Any:
        with _as_outage():
            file = super()._open(name, mode)
            # This fetches it, which would otherwise happen at the first read, outside the guard.
            file.seek(0)
            return file

    def _save(self, name: str, content: Any) -> str:
        with _as_outage():
            return str(super()._save(name, content))

    def exists(self, name: str) -> bool:
        with _as_outage():
            return bool(super().exists(name))

    def delete(self, name: str) -> None:
        with _as_outage():
            super().delete(name)
