"""What market control can order. Each travels inside an `Intervene` command, so their names are a format."""

from typing import Final, Literal

from msgspec import Struct

# The three ways to restart (Sec.660.5).
BY_CANCELLING: Final = "cancel_only"
BY_AUCTION: Final = "auction"
AT_ONCE: Final = "continuous"

# The first two are conditions of the market. The others are granted to one member.
STRESSED: Final = "stressed"
EXCEPTIONAL: Final = "exceptional"
WAIVED: Final = "waived"
REDUCED: Final = "reduced"


class Scope(Struct, frozen=True, omit_defaults=True):
    """A market, or a class of it, or named instruments."""

    market: str
    instrument_class: str = ""
    symbols: tuple[str, ...] = ()


class _Measure(Struct, frozen=True, tag_field="measure", omit_defaults=True):
    pass


class Delay(_Measure, frozen=True, tag="delay"):
    """Puts off the start of a phase or, with none named, the end of the present one."""

    by_us: int
    phase: str = ""


class CallAuction(_Measure, frozen=True, tag="auction"):
    for_us: int


class SetLimits(_Measure, frozen=True, tag="limits"):
    """For the rest of the day. With none given, the usual limits come back."""

    order_bp: int | None = None
    static_bp: int | None = None
    dynamic_bp: int | None = None


class SetPrices(_Measure, frozen=True, tag="prices"):
    static: int | None = None
    dynamic: int | None = None


class Halt(_Measure, frozen=True, tag="halt"):
    """It suspends named instruments. Of a class or a market, it is a halt that leaves their own status alone."""


class Resume(_Measure, frozen=True, tag="resume"):
    method: Literal["cancel_only", "auction", "continuous"]
    for_us: int = 0


class CloseEarly(_Measure, frozen=True, tag="close"):
    pass


class Relief(_Measure, frozen=True, tag="relief"):
    """A time in which quoting obligations are reduced, or do not apply."""

    kind: str
    from_us: int
    until_us: int
    # Empty for every member.
    member: str = ""


class EndRelief(_Measure, frozen=True, tag="end_relief"):
    kind: str
    member: str = ""


class RemoveOrder(_Measure, frozen=True, tag="remove"):
    order: str


class AuthoriseTrade(_Measure, frozen=True, tag="authorise"):
    """The two members may make this one negotiated trade while the instrument stays suspended (AIM Sec.150)."""

    buyer: str
    seller: str
    qty: int
    price: int


class Announce(_Measure, frozen=True, tag="announce"):
    """Changes no book. It gives a message its place in the journal."""


OnPhases = Delay | CallAuction | Halt | Resume | CloseEarly
Measure = OnPhases | SetLimits | SetPrices | Relief | EndRelief | RemoveOrder | AuthoriseTrade | Announce
