"""The decoder and the encoder, against simplefix."""

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from trading.fix.codec import decode, join, seal, seconds_of
from trading.fix.dictionary import DATA, DATA_AFTER, GROUPS, NOT_BODY, SECRETS
from trading.fix.framing import MOST_BYTES, Framer, Garbled, Oversized


def text_of(numbers):
    """`st.text` spends seconds on a table of Unicode."""
    return st.lists(numbers.map(chr), min_size=1, max_size=12).map("".join)


HEADER = "35=D|49=A|56=B|34=2|52=20260302-09:00:00|"
TAGS = st.integers(1, 9999).filter(lambda tag: tag not in {*NOT_BODY, *DATA, *DATA_AFTER, *GROUPS, *SECRETS})
VALUES = text_of(st.integers(32, 126) | st.integers(128, 255))
BODIES = st.dictionaries(TAGS, VALUES | st.sampled_from(["10=000", "8=FIX.4.4", "="]), max_size=5)
PIECES = [b"\x01", b"=", b"35=", b"95=3\x01", b"96=", b"453=", b"448=", b"10=", b"2", b"\xb2", b"\x00", b"9" * 5000]


def framed(content):
    content = content if isinstance(content, bytes) else content.replace("|", "\x01").encode("latin-1")
    start = b"8=FIX.4.4\x019=%d\x01%s" % (len(content), content)
    return start + b"10=%03d\x01" % (sum(start) % 256)


def encoded(body):
    message = simplefix.FixMessage()
    for tag, value in ({8: "FIX.4.4", 35: "D", 34: "2"} | body).items():
        message.append_pair(tag, value.encode("latin-1"))
    return message.encode()


def frames_of(stream, packet_bytes=MOST_BYTES):
    framer, frames = Framer(), []
    for start in range(0, len(stream), packet_bytes):
        framer.buffer += stream[start : start + packet_bytes]
        frames += iter(framer.take, None)
    return [frame for frame in frames if not isinstance(frame, Garbled)]


def damaged(frame, way, at):
    """So that it is certain to be no message."""
    _, length, rest = frame.split(b"\x01", 2)
    if way == "length":
        return b"8=FIX.4.4\x019=%d\x01%s" % (max(int(length[2:]) + (at % 900 - 30 or 1), 0), rest)
    if way == "checksum":
        return frame[:-4] + b"%03d\x01" % ((int(frame[-4:-1]) + 1 + at % 255) % 256)
    return frame[1 + at % 5 :]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(BODIES, st.sampled_from(["", "", "length", "checksum", "start"]), st.integers(0)), max_size=5),
    st.integers(1, 200),
)
def test_every_good_message_is_read_once_however_it_is_split_and_whatever_is_damaged_around_it(messages, packet_bytes):
    messages = [*messages, ({58: "last"}, "", 0)]
    stream = b"".join(damaged(encoded(body), way, at) if way else encoded(body) for body, way, at in messages)
    read = [decode(frame, 0) for frame in frames_of(stream, packet_bytes)]
    assert [(each.fields, each.problem) for each in read] == [
        (list(body.items()), None) for body, way, _ in messages if not way
    ]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=12).map(b"".join))
def test_any_bytes_in_a_frame_decode_to_text_that_is_safe_to_store_and_has_no_password(noise):
    for frame in frames_of(framed(b"35=A\x0134=1\x01554=sesame\x01" + noise + b"\x01")):
        received = decode(frame, 0)
        assert (received.type, received.header[34]) == ("A", "1")
        assert "sesame" not in received.text
        assert min(received.text.replace("\x01", "")) >= " "


@settings(max_examples=60)
@given(
    text_of(st.integers(0, 300) | st.integers(0, 0x10FFFF)) | st.sampled_from(["x\x0139=2", "\x0110=000\x01", "a\r\nb"])
)
def test_no_text_can_forge_a_field(text):
    wire = seal("FIX.4.4", join([(35, "8"), (58, text), (11, "a")])).encode("latin-1")
    parser = simplefix.FixParser()
    parser.append_buffer(wire)
    message = parser.get_message()
    assert [int(tag) for tag, _ in message.pairs] == [8, 9, 35, 58, 11, 10]
    assert message.encode() == wire


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("11=a|11=b|", (13, 11)),
        ("448=1|448=2|", (13, 448)),
        ("453=2|448=1|452=3|448=2|452=12|38=1|", None),
        ("453=2|448=1|452=3|448=2|452=12|38=1|38=2|", (13, 38)),
        ("453=1|448=1|452=3|452=12|", (13, 452)),
        ("453=1|448=1|452=3|448=2|452=12|", (16, 453)),
        ("453=x|448=1|448=2|", (6, 453)),
        ("296=2|302=a|295=2|299=1|55=X|299=2|55=Y|302=b|295=1|299=3|55=Z|", None),
        ("34=3|", (13, 34)),
        ("11=a|43=Y|", (14, 43)),
        ("11=|", (4, 11)),
        ("x=1|", (0, None)),
        ("011=a|", (0, None)),
        ("58=a\nb|", (6, 58)),
        ("354=3|355=a|b|", None),
        ("354=9|355=a|", (6, 354)),
    ],
)
def test_a_fault_in_a_message_has_the_specifications_reason(body, expected):
    received = decode(framed(HEADER + body), 0)
    assert (received.problem and (received.problem.reason, received.problem.tag)) == expected
    assert received.header[34] == "2"


@pytest.mark.parametrize("field", ["554=sesame", "925=sesame", "95=8|96=x|sesame", "554sesame", "95=3|96=x|sesame"])
def test_a_password_is_left_out_wherever_it_stands(field):
    assert "sesame" not in decode(framed(f"{HEADER}{field}|"), 0).text


def test_a_length_over_the_limit_is_refused_before_its_body_arrives():
    assert len(frames_of(framed("35=D|58=" + "x" * (MOST_BYTES - 9) + "|"))) == 1
    with pytest.raises(Oversized):
        frames_of(b"8=FIX.4.4\x019=%d\x01" % (MOST_BYTES + 1))


def test_times_are_read_to_any_precision_that_fix_allows():
    good = ["19700101-00:01:00", "19700101-00:01:00.500", "19700101-00:01:00.250000000", "19700101-00:00:60"]
    assert [seconds_of(each) for each in good] == [60, 60.5, 60.25, 60]
    assert {seconds_of(each) for each in ("20260230-00:00:00", "00000101-00:00:00", "2026-03-02", "")} == {None}
