"""A letter or a receipt as a PDF: a title, then paragraphs, headings and labelled answers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import font_roboto
from fpdf import FPDF

from portal import clock
from portal.files.uploads import Upload
from portal.language.phrases import Wording, as_read, in_each_language

LINE_MM = 5.5


@dataclass(frozen=True)
class Heading:
    text: str


# A paragraph, a heading, or a label with its answer.
Block = str | Heading | tuple[str, str]


def as_text(title: str, blocks: Iterable[Block]) -> str:
    lines = (
        each.text if isinstance(each, Heading) else each if isinstance(each, str) else ": ".join(each)
        for each in blocks
    )
    return "\n".join([title, *lines])


def _typeface(pdf: FPDF, text: str) -> str:
    """A built-in face needs no embedding, which is slow, but has only Western Europe's letters."""
    try:
        text.encode(pdf.core_fonts_encoding)
    except UnicodeEncodeError:
        pdf.add_font("roboto", "", font_roboto.Roboto)
        pdf.add_font("roboto", "B", font_roboto.RobotoBold)
        return "roboto"
    return "helvetica"


def as_pdf(name: str, title: str, blocks: list[Block]) -> Upload:
    """In the active language, for whoever asked for it."""
    return _written(name, [as_read((title, blocks))])


def as_letter(name: str, title: Wording, blocks: Callable[[], Sequence[Block]]) -> Upload:
    """One that is kept. It is one file with one hash for all its readers, so it has each language in turn."""
    return _written(name, in_each_language(lambda: as_read((title, blocks()))))


def _written(name: str, parts: list[tuple[str, list[Block]]]) -> Upload:
    pdf = FPDF()
    pdf.core_fonts_encoding = "windows-1252"
    face = _typeface(pdf, "".join(as_text(*part) for part in parts))
    pdf.set_title(" / ".join(title for title, _blocks in parts))
    pdf.set_creation_date(clock.now())
    pdf.set_margins(22, 22)
    for title, blocks in parts:
        _add_pages(pdf, face, title, blocks)
    return Upload(f"{name}.pdf", bytes(pdf.output()), "application/pdf")


def _add_pages(pdf: FPDF, face: str, title: str, blocks: list[Block]) -> None:
    def write(text: str, style: str, size: int, gap_mm: float) -> None:
        pdf.set_font(face, style, size)
        pdf.multi_cell(0, LINE_MM, text.replace("\r", ""), align="L", new_x="LMARGIN", new_y="NEXT")
        pdf.ln(gap_mm)

    pdf.add_page()
    write(title, "B", 15, 5)
    for block in blocks:
        if isinstance(block, Heading):
            pdf.ln(2)
            write(block.text, "B", 12, 1.5)
        elif isinstance(block, str):
            write(block, "", 10, 2.5)
        else:
            write(block[0], "B", 9, 0)
            write(block[1], "", 10, 1.5)
