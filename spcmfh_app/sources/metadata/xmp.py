"""The descriptive fields of an XMP packet, from a sidecar or from inside a picture."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text import decode_surely

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_DUBLIN_CORE = "{http://purl.org/dc/elements/1.1/}"
_PROSE = (
    _DUBLIN_CORE + "description",
    _DUBLIN_CORE + "title",
    "{http://ns.adobe.com/photoshop/1.0/}Headline",
    "{http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/}AltTextAccessibility",
    "{http://ns.adobe.com/tiff/1.0/}ImageDescription",
    "{http://ns.adobe.com/exif/1.0/}UserComment",
)
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")


def read_xmp(packet: bytes, name: str) -> Descriptions:
    declared = _ENCODING.match(packet)
    code_page = declared[1].decode() if declared else None
    text = _DECLARATION.sub("", decode_surely(packet, name, code_page)).strip()
    try:
        root = ElementTree.fromstring(text, forbid_dtd=True)
    except (ParseError, DefusedXmlException) as error:
        raise UnreadableError(name, "it is not valid XMP") from error
    # Only the top level describes this picture. Deeper ones describe faces, presets and ingredients.
    subjects = [node for rdf in root.iter(_RDF + "RDF") for node in rdf.findall(_RDF + "Description")]
    return Descriptions(
        prose=[value for tag in _PROSE for node in subjects for value in _values(node, tag)[:1]],
        keywords=[value for node in subjects for value in _values(node, _DUBLIN_CORE + "subject")],
    )


def _values(node: Element, tag: str) -> list[str]:
    """A property is an attribute, plain text or a list, in which the default language comes first."""
    values = [node.get(tag)]
    for child in node.findall(tag):
        items = sorted(child.iter(_RDF + "li"), key=lambda item: item.get(_LANGUAGE) != "x-default")
        values += [item.text for item in items or [child]]
    return [value for value in values if value and value.strip()]
