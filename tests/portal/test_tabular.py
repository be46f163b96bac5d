import codecs

import pytest

from portal.files.tabular import UnreadableFile, read_sheet

COLUMNS = {"name": ["Name"]}


@pytest.mark.parametrize("content", [b"Name\nA\n", codecs.BOM_UTF8 + b"Name\nA\n", b"PK\x03\x04"])
@pytest.mark.parametrize("encoding", ["zz", "hex", "idna", "punycode"])
def test_an_unknown_encoding_is_refused_even_where_the_file_needs_none(content, encoding):
    with pytest.raises(UnreadableFile, match=f"{encoding} is not a known encoding"):
        read_sheet(content, COLUMNS, ["name"], encoding)


def test_a_known_encoding_is_used():
    assert read_sheet("Name\nŁódź\n".encode("cp1250"), COLUMNS, ["name"], "cp1250").rows[0].text("name") == "Łódź"
