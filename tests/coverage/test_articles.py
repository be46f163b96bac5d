"""The lists of articles, against the texts themselves and against the markets' files."""

import re

import pytest

from portal.coverage.articles import all_texts
from portal.rulebook.markets import DATA
from tests.support import reference_file

RULE = r"(?:C\d{3}|[1-6]\d{3})"
# For each text: its file, and the patterns that find a rule's number or a section's in what is left of its layout.
LAYOUTS = {
    "AIM": (
        "aim-2021",
        rf"^(?:[GC][ \t]|\t|\| )?({RULE})(?=[\t.]|$| [A-Z|])",
        r"^(?:- )?(\d{3})(?=\.\d|[\t ]+[*<A-Z]|$)",
    ),
    "SeDeX": (
        "sedex-2023",
        rf"^(?:- )?(?:\| (?:[GC] )?(?:\| )?)?({RULE})(?= \||$| [A-Z])"
        r"|^(?:- |\| (?:G )?(?:\| )?)([1-3]\d\d)(?= [|A-Z\d])|^(24[23]|31[01])$",
        r"(?:^|^- |Sec\. )(\d{2,3})(?=\.1 \*|\.1 [A-Z]| \*| Guid)|^Sec\.?\n+(\d{2,3})\b",
    ),
    # Its articles run on within a line, so a reference to one is found too.
    "ExtraMOT": (
        "extramot-2022",
        rf"(?<![\d/.,])({RULE})(?=\.1 | [A-Z][a-z]*\d?,?\s| it )"
        r"|^(?:G )?([1-3]\d\d)(?=\.1 | [A-Z][a-z]+ )|(?<=[a-z.] )(?<!Sec\. )([23]\d\d)(?= In | \d+\.1 [A-Z])",
        r"Sec\.? (\d{2,3})\b",
    ),
    "AIM-2009": ("aim-2009-amendment", r"^(400\d) ", r"^(1[23]0)$"),
    "N2016": ("notice-18285-2016", r"^\W*Artic(?:le|olo) (?:\S+ )??((?:IA\.|4\.3\.)[\d.]*\d)(?= *$| \W)", r"(?!)"),
}


def numbers_in(name):
    file, rules, sections = LAYOUTS[name]
    text = reference_file(f"../rulebooks/{file}.txt").read_text(encoding="utf-8")

    def found(pattern):
        return {"".join(match.groups("")) for match in re.finditer(pattern, text, re.MULTILINE)}

    numbers = found(rules) | {f"Sec.{each}" for each in found(sections)}
    if name == "AIM-2009":
        numbers |= {f"Art.{each}" for each in found(r"^Artic(?:le|olo) (?:\d+ )?(\d+)$")}
        numbers |= {f"Rule.{each}" for each in found(r"^Rule (\d+):")}
    return numbers


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_list_has_each_numbered_article_of_its_text_and_invents_none(name):
    articles = all_texts().articles
    own = {each.number for each in articles.values() if each.text == name}
    whole = {number.removesuffix(" (first)") for number in own if number.rpartition(".")[0] not in own}
    found = numbers_in(name)
    assert (sorted(found - whole), sorted(whole - found)) == ([], [])


def test_each_article_that_a_markets_file_cites_is_listed():
    citations = {
        citation
        for path in DATA.glob("*.toml")
        for citation in re.findall(
            r'"((?:AIM|AIM-2009|SeDeX|ExtraMOT|N2016) (?:[CISAR]\w*\.?)?\d[^",]*)', path.read_text()
        )
    }
    assert len(citations) > 500
    assert sorted(each for each in citations if not all_texts().cited_by(each)) == []
