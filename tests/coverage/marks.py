"""Marks that come with a test's parameters."""

import re

import pytest

CITED_AS = {"AIM": "AIM", "SEDEX": "SeDeX", "EXTRAMOT": "ExtraMOT", "MOT": "N2016", "ETFPLUS": "N2016"}


def on_markets(**articles):
    """Runs a test for each `market`, marked with the articles given for it: `SEDEX="1014 Sec.140"`."""
    cases = [
        pytest.param(market, marks=pytest.mark.rule(*(f"{CITED_AS[market]} {each}" for each in numbers.split())))
        for market, numbers in articles.items()
    ]
    return pytest.mark.parametrize("market", cases)


def mark_of(rules):
    """Of a worked case's `rules`, such as "AIM 2029 2044; AIM-2009 Art.12". A range names no article for certain."""
    parts = [part.split() for part in rules.split(";")]
    return pytest.mark.rule(
        *(f"{text} {number}" for text, *numbers in parts for number in numbers if not re.search(r"\d-\d", number))
    )
