"""Reads the PDFs that a case holds."""

import io

from pypdf import PdfReader

from portal.casework.documents import read_document


def text_of(case, name):
    content = read_document(case.documents.get(name=f"{case}-{name}.pdf"))
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
