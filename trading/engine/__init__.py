"""The matching engine: a deterministic state machine with no Django, I/O, clock or float."""

from typing import Final

# Raise this with any change that could give other events, or another snapshot, for the same commands.
# The journal runs again only the commands that the running version recorded.
ENGINE_VERSION: Final = 1
