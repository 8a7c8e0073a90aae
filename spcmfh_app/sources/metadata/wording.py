"""All that a picture's files say, kept as it is read, since some of it can be judged only beside others."""

import json
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from spcmfh_app.sources.found import FoundPicture, Skipped
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.embedded import read_embedded
from spcmfh_app.sources.metadata.facts import Facts
from spcmfh_app.sources.metadata.sidecars import read_sidecar
from spcmfh_app.sources.pictures.formats import take_apart
from spcmfh_app.sources.pictures.parts import Parts
from spcmfh_app.sources.reading import PictureError, UnreadableError

OWN_FILE = ""


@dataclass
class Wording:
    camera: str = ""
    frame: int = 0  # tells frames from copies of one, where a camera may have written the text
    files: dict[str, Descriptions] = field(default_factory=dict)  # by path from the picture's folder

    def dumps(self) -> str:
        files = {
            name: fields
            for name, said in self.files.items()
            if (fields := {kind: texts for kind, texts in vars(said).items() if texts})
        }
        return (
            json.dumps([self.camera, self.frame, files], separators=(",", ":"))
            if files or self.camera
            else ""
        )

    @classmethod
    def loads(cls, text: str) -> "Wording":
        camera, frame, files = json.loads(text) if text else ("", 0, {})
        return cls(camera, frame, {name: Descriptions(**fields) for name, fields in files.items()})


@dataclass(frozen=True)
class Metadata:
    facts: Facts
    wording: str  # to be stored, and handed to `settle_captions`
    skipped: list[Skipped]  # the sidecars that could not be read


def read_metadata(found: FoundPicture, data: bytes, previous: str = "") -> Metadata:
    """Of a picture file's `data` and its sidecars. Decodes no pixels, and raises nothing for a bad file.

    A sidecar that cannot be read keeps what it said in the `previous` wording.
    """
    try:
        parts = take_apart(data, found.path)
    except PictureError:
        parts = Parts("", b"")
    own, all_facts = read_embedded(parts, found.encoding)
    files, skipped = {OWN_FILE: own}, []
    for name, path in _sidecars(found):
        try:
            files[name], facts = read_sidecar(path, os.path.basename(found.path), found.encoding)
            all_facts.append(facts)
        except UnreadableError as error:
            skipped.append(Skipped(path, error.reason))
            files[name] = Wording.loads(previous).files.get(name, Descriptions())

    taken = next((facts.taken for facts in all_facts if facts.taken), None)
    camera = next((facts.camera for facts in all_facts if facts.camera), "")
    size = parts.size if parts.size and all(parts.size) else (None, None)
    width, height = size[::-1] if parts.orientation > 4 and not parts.is_turned else size
    wording = Wording(camera, 0, {name: said.sifted(camera) for name, said in files.items()})
    if any(wording.files[OWN_FILE].texts()):
        wording.frame = zlib.crc32(
            parts.essence[-1][-4096:] if parts.essence else data, zlib.crc32(repr(taken).encode())
        )
    return Metadata(Facts(taken, camera or None, width, height, parts.orientation), wording.dumps(), skipped)


def _sidecars(found: FoundPicture) -> Iterator[tuple[str, str]]:
    folder = os.path.dirname(found.path)
    for path in found.sidecars:
        try:
            yield os.path.relpath(path, folder).replace(os.sep, "/"), path
        except ValueError:  # on another drive
            yield path, path
