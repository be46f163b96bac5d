"""Holds a message to its version's standard dictionary, which QuickFIX's wheel installs.

QuickFIX's own check cannot serve: called from Python, it aborts the process on most faults.
"""

import re
import sysconfig
from collections import deque
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from trading.fix.message import FIX44

DICTIONARIES = Path(sysconfig.get_path("data")) / "share" / "quickfix"
FORMATS = {
    "INT": r"-?\d+",
    "CHAR": r".",
    "BOOLEAN": r"[YN]",
    "LOCALMKTDATE": r"\d{8}",
    "UTCTIMESTAMP": r"\d{8}-\d\d:\d\d:\d\d(\.\d{3})?",
    **dict.fromkeys(("SEQNUM", "NUMINGROUP"), r"\d+"),
    **dict.fromkeys(("QTY", "PRICE", "AMT", "FLOAT"), r"-?\d+(\.\d*)?"),
}


class Dictionary:
    def __init__(self, name):
        root = ElementTree.parse(DICTIONARIES / f"{name}.xml").getroot()
        self.fields = {int(each.get("number")): each for each in root.find("fields")}
        self.tags = {each.get("name"): tag for tag, each in self.fields.items()}
        self.components = {each.get("name"): each for each in root.find("components")}
        self.messages = {each.get("msgtype"): each for each in root.find("messages")}

    def layout(self, element, is_needed=True):
        """Each tag in order, with whether it is required, and its element."""
        found = {}
        for child in element:
            name, is_required = child.get("name"), is_needed and child.get("required") == "Y"
            if child.tag == "component":
                found |= self.layout(self.components[name], is_required)
            else:
                found[self.tags[name]] = is_required, child
        return found

    def take(self, element, fields):
        """Reads a message's body, or one entry of a group, from the front of `fields`."""
        layout, taken = self.layout(element), []
        while fields and fields[0][0] in layout and fields[0][0] not in taken:
            tag, value = fields.popleft()
            taken.append(tag)
            self.check_value(tag, value)
            for _ in range(int(value) if layout[tag][1].tag == "group" else 0):
                self.take(layout[tag][1], fields)
        missing = [tag for tag, (is_required, _) in layout.items() if is_required and tag not in taken]
        assert not missing, f"Missing: {missing}"
        if element.tag == "group":
            assert taken[:1] == list(layout)[:1], f"A group's entry starts with {taken[:1]}"
            assert taken == [tag for tag in layout if tag in taken], f"Out of order: {taken}"

    def check_value(self, tag, value):
        kind, allowed = self.fields[tag].get("type"), {each.get("enum") for each in self.fields[tag]}
        assert re.fullmatch(FORMATS.get(kind, r"[ -~]+"), value), f"Not a {kind}: {tag}={value}"
        parts = value.split() if kind.startswith("MULTIPLE") else [value]
        assert not allowed or allowed.issuperset(parts), f"Out of range: {tag}={value}"


dictionary = cache(Dictionary)


def validate(message, version):
    standard = dictionary("FIX44" if version == FIX44 else "FIXT11" if message.type == "3" else "FIX50SP2")
    fields = deque(message.fields)
    standard.take(standard.messages[message.type], fields)
    assert not fields, f"Out of place: {fields[0]} in {message}"
