"""Cuts a stream of bytes into messages, by their BodyLength and CheckSum."""

import re
from dataclasses import dataclass

MOST_BYTES = 65_536
START = b"8=FIX"
OPENING = re.compile(rb"8=FIX[T.0-9]{1,8}\x019=(\d{1,12})\x01")
PART_OF_OPENING = re.compile(rb"8=FIX(?:[T.0-9]{0,8}|[T.0-9]{1,8}\x01(?:9(?:=\d{0,12})?)?)")
TRAILER = re.compile(rb"\x0110=(\d{3})\x01")
TRAILER_BYTES = len(b"10=000\x01")
NEXT_MESSAGE = re.compile(rb"\x0110=\d{3}\x018=FIX")


@dataclass(frozen=True)
class Garbled:
    """Bytes that were no message. The specification has them ignored."""

    why: str


class Oversized(Exception):
    pass


class Framer:
    def __init__(self) -> None:
        self.buffer = bytearray()

    def take(self, most_bytes: int = MOST_BYTES) -> bytes | Garbled | None:
        """The next message, or None until more has arrived."""
        buffer = self.buffer
        opening = OPENING.match(buffer)
        if opening is None:
            if START.startswith(buffer) or PART_OF_OPENING.fullmatch(buffer):
                return None
            return self._skip("It does not begin with BeginString (8) and BodyLength (9).")
        length = int(opening[1])
        if length > most_bytes:
            raise Oversized(f"BodyLength (9) is {length}, and the most is {most_bytes}.")
        body_end = opening.end() + length
        end = body_end + TRAILER_BYTES
        # A length that is too great must not swallow the messages that follow, nor wait for them.
        if NEXT_MESSAGE.search(buffer, 0, end):
            return self._skip("BodyLength (9) is wrong.")
        if len(buffer) < end:
            return None
        trailer = TRAILER.match(buffer, body_end - 1)
        if trailer is None:
            return self._skip("BodyLength (9) is wrong, or CheckSum (10) is not three digits.")
        checksum, has_type = int(trailer[1]), buffer.startswith(b"35=", opening.end())
        frame = bytes(buffer[:end])
        del buffer[:end]
        if sum(frame[:body_end]) % 256 != checksum:
            return Garbled("CheckSum (10) is wrong.")
        return frame if has_type else Garbled("MsgType (35) is not the third field.")

    def _skip(self, why: str) -> Garbled:
        """On to whatever may be the start of the next message."""
        buffer = self.buffer
        start = buffer.find(START, 1)
        if start < 0:
            tails = range(max(1, len(buffer) - len(START)), len(buffer) + 1)
            start = next(each for each in tails if START.startswith(buffer[each:]))
        del buffer[:start]
        return Garbled(why)
