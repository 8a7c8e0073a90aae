"""The fields of an XMP packet, from a sidecar or from inside a picture."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from spcmfh_app.sources.limits import MAX_XMP_ELEMENTS
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.facts import Facts, camera_name, moment
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text import decode_surely

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_DUBLIN_CORE = "{http://purl.org/dc/elements/1.1/}"
_PHOTOSHOP = "{http://ns.adobe.com/photoshop/1.0/}"
_TIFF = "{http://ns.adobe.com/tiff/1.0/}"
_EXIF = "{http://ns.adobe.com/exif/1.0/}"
_ACDSEE = "{http://ns.acdsee.com/iptc/1.0/}"
_PROSE = (
    _DUBLIN_CORE + "description",
    _DUBLIN_CORE + "title",
    _PHOTOSHOP + "Headline",
    "{http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/}AltTextAccessibility",
    "{http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/}ExtDescrAccessibility",
    _ACDSEE + "caption",
    _ACDSEE + "notes",
)
_AUTOMATIC = (_TIFF + "ImageDescription", _EXIF + "UserComment")
# By the name of a property in any namespace, what parts the levels of its keywords.
_KEYWORDS = {
    "subject": "|",
    "hierarchicalSubject": "|",
    "CatalogSets": "|",
    "keywords": "|",
    "PersonInImage": "|",
    "TagsList": "/",
    "LastKeywordXMP": "/",
}
_KEYWORD_TREE = "{http://www.metadataworkinggroup.com/schemas/keywords/}Keyword"
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_XML = re.compile(r"\A\s*<\?xml\s[^>]*>|[\x00-\x08\x0b\x0c\x0e-\x1f]")  # once it is decoded
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_ANCESTORS = (b"<photoshop:DocumentAncestors>", b"</photoshop:DocumentAncestors>")


def read_xmp(packet: bytes, name: str, code_page: str | None = None) -> tuple[Descriptions, Facts]:
    root = _parse(packet, name, code_page)
    # Only the top level describes this picture. Deeper ones describe faces, presets and ingredients.
    subjects = [node for rdf in root.iter(_RDF + "RDF") for node in rdf.findall(_RDF + "Description")]

    def firsts(*tags: str) -> list[str]:
        return [value for tag in tags for node in subjects for value in _values(node, tag)[:1]]

    present = dict.fromkeys(
        tag for node in subjects for tag in (*node.attrib, *(child.tag for child in node))
    )
    keywords = [
        value.replace(separator, "|")
        for local_name, separator in _KEYWORDS.items()
        for tag in present
        if tag.endswith("}" + local_name)
        for node in subjects
        for value in _values(node, tag)
    ]
    keywords += [value for node in root.iter() for value in _values(node, _KEYWORD_TREE)]
    times = map(moment, firsts(_EXIF + "DateTimeOriginal", _PHOTOSHOP + "DateCreated"))
    camera = camera_name(*("".join(firsts(_TIFF + tag)[:1]) for tag in ("Make", "Model")))
    said = Descriptions(firsts(*_PROSE), firsts(*_AUTOMATIC), keywords=keywords)
    return said, Facts(next(filter(None, times), None), camera)


def _parse(packet: bytes, name: str, code_page: str | None) -> Element:
    # Photoshop lists every document that was ever pasted in, which can be hundreds of thousands.
    before, _, rest = packet.partition(_ANCESTORS[0])
    packet = before + rest.partition(_ANCESTORS[1])[2]
    if packet.count(b"<") > 2 * MAX_XMP_ELEMENTS:
        raise UnreadableError(name, f"it has more than the limit of {MAX_XMP_ELEMENTS:,} elements")
    declared = _ENCODING.match(packet)
    text = decode_surely(packet, name, declared[1].decode() if declared else code_page)
    try:
        return ElementTree.fromstring(_NOT_XML.sub("", text).strip(), forbid_dtd=True)
    except (ParseError, DefusedXmlException) as error:
        raise UnreadableError(name, "it is not valid XMP") from error


def _values(node: Element, tag: str) -> list[str]:
    """A property is an attribute, plain text or a list, in which the default language comes first."""
    values = [node.get(tag)]
    for child in node.findall(tag):
        items = sorted(child.iter(_RDF + "li"), key=lambda item: item.get(_LANGUAGE) != "x-default")
        values += [item.text for item in items or [child]]
    return [value for value in values if value and value.strip()]
