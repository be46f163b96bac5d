"""XML from outside. No entity is expanded, and nothing is fetched."""

import codecs

from django.utils.translation import gettext as _
from lxml import etree

from portal.files.tabular import UnreadableFile

Element = etree._Element


def parse_xml(content: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(content.removeprefix(codecs.BOM_UTF8).lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise UnreadableFile(_("The XML cannot be read: %(cause)s.") % {"cause": error.msg}) from error
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise UnreadableFile(_("The XML declares a document type, which is not accepted."))
    return root
