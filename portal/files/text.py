"""From a file's bytes to its text."""

import codecs
import re

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODING = "windows-1252"
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
SAMPLE_BYTES = 4096


def marked_encoding(content: bytes) -> str:
    """The encoding that a file shows by its byte-order mark, or by UTF-16's zero bytes. Empty if none."""
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:SAMPLE_BYTES]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > len(high_bytes) * 0.8:
            return encoding
    return ""


def is_known_encoding(name: str) -> bool:
    """Python also has codecs that are not for a file's text, such as hex and punycode."""
    try:
        b"\xff".decode(name, errors="replace")
    except (LookupError, ValueError):
        return False
    return codecs.lookup(name).name != "punycode"


def decode(content: bytes, encoding: str = "") -> tuple[str, bool]:
    """The text, and whether its encoding had to be assumed.

    Lists of names are too short on accents for a statistical guess, so a file that is not Unicode is taken
    as the code page of Western European spreadsheets, and its reader is told.
    """
    if known := marked_encoding(content) or encoding:
        return content.decode(known), False
    try:
        return content.decode("utf-8"), False
    except UnicodeDecodeError:
        mended = content.decode("utf-8", errors="replace")
        if 2 * mended.count("\ufffd") < sum(not character.isascii() for character in mended):
            # Mostly good UTF-8, so it is damaged: another code page would garble every accent.
            raise
        return content.decode(LEGACY_ENCODING), True


def looks_like_text(content: bytes) -> bool:
    sample = content[:SAMPLE_BYTES].decode(marked_encoding(content) or "latin-1", errors="replace")
    # A stray control character leaves it text, so that its reader can be told the line.
    return not sample.startswith(("%PDF", "PK\x03\x04")) and len(CONTROL_CHARACTER.findall(sample)) <= len(sample) // 40


def is_xml(content: bytes) -> bool:
    return content[:200].lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n\0").startswith(b"<")
