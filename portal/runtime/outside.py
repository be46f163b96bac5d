"""The servers that the environment names in place of the embedded ones."""

import os

from portal.runtime.data_dir import DataDir, StartupError

SERVER_VARIABLES = ("DATABASE_URL", "REDIS_URL")


def named_servers() -> list[str]:
    return [name for name in SERVER_VARIABLES if os.environ.get(name)]


def require_same_servers(data: DataDir) -> None:
    """An embedded server must not stand in for an outside one: it would be an empty venue."""
    if missing := [name for name in data.read().get("outside_servers", []) if name not in named_servers()]:
        raise StartupError(
            f"The venue in {data.path} uses outside servers. Set {' and '.join(missing)} as when it last ran."
        )
