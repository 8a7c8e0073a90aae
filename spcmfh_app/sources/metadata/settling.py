"""From what many pictures' files say to their captions: the questions that no one file can answer."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from spcmfh_app.sources.found import Skipped
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.wording import OWN_FILE, Wording
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text.decoding import bytes_of, decode_as, decode_together, is_undecided

# Text counts as a camera's own once this many frames have it, and this share of them all.
_FRAMES = 3
_SHARE = 0.8


@dataclass
class Settled:
    embedded: list[str] = field(default_factory=list)
    sidecar: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)  # the files whose code page stays in doubt


def settle_captions(wordings: Mapping[str, str]) -> dict[str, Settled]:
    """The captions of each picture, by path. It reads no file, and the order does not matter."""
    parsed = {text: Wording.loads(text) for text in set(wordings.values())}
    pictures = {path: parsed[text] for path, text in wordings.items()}
    settled = {path: Settled() for path in wordings}
    _decide_code_pages(pictures, settled, [path for path, text in wordings.items() if r"\udc" in text])
    stamps = _stamps(pictures)
    for path, wording in pictures.items():
        for name, said in wording.files.items():
            if name == OWN_FILE:
                stamped = [text for text in _suspects(wording) if (wording.camera, _pattern(text)) in stamps]
                settled[path].embedded = said.captions(without=stamped)
            else:
                settled[path].sidecar = list(dict.fromkeys(settled[path].sidecar + said.captions()))
    return settled


def _decide_code_pages(pictures: dict[str, Wording], settled: dict[str, Settled], paths: list[str]) -> None:
    folders = defaultdict(list)
    for path in sorted(paths):
        wording = pictures[path] = Wording(
            pictures[path].camera, pictures[path].frame, {**pictures[path].files}
        )
        for name, said in wording.files.items():
            if sample := "\n".join(filter(is_undecided, said.texts())):
                folders[os.path.dirname(path)].append((path, name, bytes_of(sample)))
    for folder, files in folders.items():
        for (path, name, _), decoded in zip(files, decode_together([file[2] for file in files]), strict=True):
            wording, page = pictures[path], decoded.encoding
            try:
                decoded.surely(path)
            except UnreadableError as error:
                where = os.path.normpath(os.path.join(folder, name)) if name else path
                reason = error.reason if name else f"its description was left out, as {error.reason}"
                settled[path].skipped.append(Skipped(where, reason))
                page = ""
            wording.files[name] = _decoded(wording.files[name], page).sifted(wording.camera)


def _decoded(said: Descriptions, page: str) -> Descriptions:
    """Without a page, what is undecided is dropped."""
    return said.map(lambda text: text if not is_undecided(text) else page and decode_as(bytes_of(text), page))


def _stamps(pictures: Mapping[str, Wording]) -> set[tuple[str, str]]:
    """Each camera with the texts that are on all its frames, but for a few that a person has written over."""
    totals = Counter(wording.camera for wording in pictures.values())
    frames = defaultdict(list)
    for wording in pictures.values():
        for pattern in set(map(_pattern, _suspects(wording))):
            frames[wording.camera, pattern].append(wording.frame)
    return {
        key
        for key, seen in frames.items()
        if len(seen) >= _SHARE * totals[key[0]] and len(set(seen)) >= _FRAMES
    }


def _suspects(wording: Wording) -> Iterator[str]:
    """A person who describes many pictures at once does so in fields for people, and not in capitals."""
    if said := wording.files.get(OWN_FILE):
        for text in said.comments + (said.automatic if wording.camera else []):
            if text.isupper() or text not in said.prose:
                yield text


def _pattern(text: str) -> str:
    """A camera's stamp may hold a counter or the temperature."""
    return re.sub(r"\d+", "0", text) if text.isupper() else text
