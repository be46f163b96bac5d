"""What `settlement` has to tell a trader before a sale. The screen asks when it is drawn, and no order does."""

from collections.abc import Callable

from instruments.models import Instrument
from portal.accounts.models import User
from portal.registry import Port

# The warning, and the page on which cover is declared.
sale_warnings: Port[Callable[[User, Instrument], tuple[str, str] | None]] = Port()
