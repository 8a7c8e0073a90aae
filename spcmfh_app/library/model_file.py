"""The model file: a zip of `manifest.json` and .npy arrays. Nothing in it is ever run."""

import io
import json
import math
import os
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.tagged import TaggedTexts, tags_of
from spcmfh_app.errors import InputError, describe_os_error
from spcmfh_app.files import replacing
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.jobs import Job
from spcmfh_app.library.model import Model

SUFFIX = ".spcmfh"
FORMAT_VERSION = 2
MAX_UNPACKED_BYTES = 2**30
_MAX_MANIFEST_BYTES = 2**24
_FORMAT = "spcmfh-model"
_MANIFEST = "manifest.json"


def save_model(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a model, or a fitted estimator, as one file. An existing file is replaced only by a whole one."""
    data = model_to_bytes(model if isinstance(model, Model) else Model.from_hasher(model))
    with replacing(Path(path)) as scratch:
        scratch.write_bytes(data)


def load_model(path: str | os.PathLike[str], *, encoder: str | os.PathLike[str] | None = None) -> Model:
    """Open a model file. Pretrained encoders are fetched when they are first used.

    `encoder` is the folder to which its two-tower model has moved.
    """
    try:
        with open(path, "rb") as file:
            model = read_model(file, os.fspath(path))
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(path)}: {describe_os_error(error)}.") from error
    if encoder is not None:
        from spcmfh_app.encoders.two_tower.opening import point_to

        if not any(point_to(registry.two_tower(name), encoder, Job()) for name in _tower_names(model)):
            raise InputError(f"{os.fspath(encoder)} is not the two-tower model that {os.fspath(path)} needs.")
    return model


def _tower_names(model: Model) -> list[str]:
    encoders = (model.picture_encoder, model.text_encoder)
    return sorted({encoder.name for encoder in encoders if encoder and registry.is_tower(encoder.name)})


def model_to_bytes(model: Model) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def store(prefix: str, values: dict[str, Any]) -> dict[str, Any]:
            stored = dict(values)
            for key, value in values.items():
                if isinstance(value, np.ndarray):
                    stored[key] = {"array": f"{prefix}/{key}.npy"}
                    with archive.open(stored[key]["array"], "w") as member:
                        np.save(member, _narrowed(value), allow_pickle=False)
                elif isinstance(value, np.generic):
                    stored[key] = value.item()
            return stored

        functions = zip(model.view_names, model.hash_functions, strict=True)
        text = model.text_encoder
        manifest = {
            "format": _FORMAT,
            "version": FORMAT_VERSION,
            "views": [
                {"name": name, "hash_function": store(f"view{index}", function.parameters())}
                for index, (name, function) in enumerate(functions)
            ],
            "picture_encoder": model.picture_encoder and {"name": model.picture_encoder.name},
            "text_encoder": text and {"name": text.name, "state": store("text_encoder", text.state())},
            "tags": tags_of(text),
            "two_tower": {name: registry.record_of(name) for name in _tower_names(model)},
            "summary": model.summary,
        }
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest, indent=1))
    return buffer.getvalue()


def _narrowed(array: np.ndarray) -> np.ndarray:
    """Float32 as float16 where that changes no value."""
    if array.dtype != np.float32:
        return array
    with np.errstate(over="ignore"):
        half = array.astype(np.float16)
    return half if np.array_equal(half, array) else array


def read_model(file: IO[bytes], name: str) -> Model:
    try:
        with zipfile.ZipFile(file) as archive:
            return _assemble(archive, _read_manifest(archive, name), name)
    except InputError:
        raise
    except Exception as error:  # zip, JSON, .npy and our own checks each fail in their own way
        raise InputError(f"{name} is damaged or is not an SPCMFH model file.") from error


def _read_manifest(archive: zipfile.ZipFile, name: str) -> dict[str, Any]:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GB.")
    # Other methods cannot be unpacked in bounded pieces.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in archive.infolist()):
        raise ValueError("unknown compression")
    with archive.open(_MANIFEST) as member:
        manifest = json.loads(member.read(_MAX_MANIFEST_BYTES))
    if manifest["format"] != _FORMAT:
        raise ValueError("another format")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError(f"{name} was saved by a newer version of SPCMFH: update SPCMFH to open it.")
    return manifest


def _assemble(archive: zipfile.ZipFile, manifest: dict[str, Any], name: str) -> Model:
    unread = set(archive.namelist())

    def restore(values: dict[str, Any]) -> dict[str, Any]:
        restored = dict(values)
        for key, value in values.items():
            if isinstance(value, dict):
                unread.remove(value["array"])  # naming one array many times would pass the size limit
                restored[key] = _read_array(archive, value["array"])
        return restored

    pictures, texts = manifest["picture_encoder"], manifest["text_encoder"]
    towers = manifest.get("two_tower", {})
    if any(registry.introduce(record) != tower for tower, record in towers.items()):
        raise ValueError("a two-tower model's name is not that of its files")
    for entry, known in ((pictures, registry.PICTURE_ENCODERS), (texts, registry.TEXT_ENCODERS)):
        if entry and entry["name"] not in (*known, *towers):
            raise InputError(f"{name} needs the encoder {entry['name']!r}: update SPCMFH to open it.")
    text_encoder = texts and registry.restore_text_encoder(texts["name"], restore(texts["state"]))
    tags = [str(tag) for tag in manifest.get("tags", ())]
    model = Model(
        [HashFunction(**restore(view["hash_function"])) for view in manifest["views"]],
        [str(view["name"]) for view in manifest["views"]],
        pictures and registry.picture_encoder(pictures["name"]),
        TaggedTexts(text_encoder, tags) if tags else text_encoder,
        dict(manifest["summary"]),
    )
    _check_consistent(model)
    return model


def _read_array(archive: zipfile.ZipFile, member: str) -> np.ndarray:
    with archive.open(member) as file:
        np.lib.format.read_magic(file)
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        if dtype.kind != "f" or math.prod(shape) * dtype.itemsize > archive.getinfo(member).file_size:
            raise ValueError("the header does not describe the data")
        file.seek(0)
        array = np.lib.format.read_array(file, allow_pickle=False)
    if array.dtype == np.float16:
        array = array.astype(np.float32)
    if not np.isfinite(array).all():
        raise ValueError("not finite")
    return array


def _check_consistent(model: Model) -> None:
    """Runs each hash function once, so that a wrong shape fails now and not in a search."""
    for function in model.hash_functions:
        if function.project(np.zeros((1, function.n_features))).shape != (1, model.n_bits):
            raise ValueError("the code lengths differ")
    if not model.n_bits or model.n_bits % 8:
        raise ValueError("the code is not whole bytes")
    for view, encoder in enumerate((model.picture_encoder, model.text_encoder)):
        if encoder and encoder.n_features != model.hash_functions[view].n_features:
            raise ValueError("an encoder does not fit its hash function")
