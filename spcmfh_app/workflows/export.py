"""Hash functions, codes and search results in the forms that other tools read."""

import shutil
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from spcmfh_app.encoders.tagged import tags_of
from spcmfh_app.errors import InputError, describe_os_error
from spcmfh_app.files import replacing, write_csv
from spcmfh_app.hashing.rounding import PASSES
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.library.model_file import SUFFIX, save_model
from spcmfh_app.workflows.caption_export import export_captions
from spcmfh_app.workflows.catch_up import catch_up, chunks
from spcmfh_app.workflows.models import trained_model
from spcmfh_app.workflows.query import Hit
from spcmfh_app.workflows.sql_export import CodedRow, write_sql

_ARRAY_RECIPE = (
    "For the arrays with one prefix: x = features; if unit_input, x = x / norm(x); "
    "if square_root, x = sign(x) * sqrt(abs(x)); x = x - mean; if there is a scale, x = x .* scale; "
    "if unit_length, x = x / norm(x). y = x * weights + bias. If there are hidden_weights, "
    "y = y + max(x * hidden_weights + hidden_bias, 0) * hidden_output. If there are anchors, "
    "y = y + exp(-kernel_gamma * squared distances from x to anchors) * kernel_output. "
    "If there is a feedback, w = y / sqrt(mean(y^2)); y = w; "
    f"for i = 1 to passes, y = y + (w - tanh({PASSES} * i / passes * y)) * feedback. "
    "Bit j is y(j) > 0, stored as bit j % 8 of byte j // 8, counting from 0."
)


def export(collection: Collection, path: Path, target: str, job: Job) -> list[Path]:
    """The suffix chooses what is written. `target` matters for codes alone. Returns the files written."""
    if path.suffix.lower() == ".csv":
        return export_captions(collection, path, job)
    if path.suffix.lower() in (".npy", ".sql"):
        return export_codes(collection, path, target, job)
    return export_model(trained_model(collection), path)


def export_model(model: Any, path: Path) -> list[Path]:
    """Takes a model or a fitted estimator."""
    model = model if isinstance(model, Model) else Model.from_hasher(model)
    suffix = path.suffix.lower()
    if suffix == SUFFIX:
        save_model(model, path)
    elif suffix == ".onnx":
        return _export_onnx(model, path)
    elif suffix in (".npz", ".mat"):
        _export_arrays(model, path)
    else:
        raise InputError(
            f"Cannot export to {path}: the name must end in .spcmfh, .onnx, .npz, .mat, .npy, .sql or .csv."
        )
    return [path]


def _prefixes(model: Model) -> list[str]:
    """Names that suit MATLAB variables and files alike."""
    names = list(model.view_names)
    is_plain = all(
        name.isascii() and name.isidentifier() and name[0].isalpha() and len(name) < 15 for name in names
    )
    return (
        names
        if is_plain and len({*map(str.lower, names)}) == len(names)
        else [f"view{i}" for i in range(len(names))]
    )


def _export_arrays(model: Model, path: Path) -> None:
    arrays: dict[str, Any] = {"recipe": _ARRAY_RECIPE}
    for prefix, function in zip(_prefixes(model), model.hash_functions, strict=True):
        arrays |= {
            f"{prefix}_{name}": np.asarray(value, np.float64) for name, value in function.parameters().items()
        }
    for prefix, encoder in (("images", model.picture_encoder), ("texts", model.text_encoder)):
        if encoder:
            arrays[f"{prefix}_encoder"] = encoder.name
    if model.text_encoder:
        arrays |= {
            f"texts_encoder_{name}": np.asarray(value) for name, value in model.text_encoder.state().items()
        }
    if tags := tags_of(model.text_encoder):
        arrays["texts_encoder_tags"] = np.asarray(tags)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".npz":
            np.savez(file, **arrays)
        else:
            from scipy.io import savemat

            savemat(file, arrays)


def _export_onnx(model: Model, path: Path) -> list[Path]:
    from spcmfh_app.workflows.onnx_export import hash_function_graph

    written = []
    for prefix, function in zip(_prefixes(model), model.hash_functions, strict=True):
        written.append(path.with_name(f"{path.stem}.{prefix}.onnx"))
        with replacing(written[-1]) as scratch:
            scratch.write_bytes(hash_function_graph(function))
    return written


def export_codes(collection: Collection, path: Path, target: str, job: Job) -> list[Path]:
    """A script for PostgreSQL, or else packed codes as .npy and a table that says what each row is."""
    trained_model(collection)
    catch_up(collection, job)
    with collection.database.snapshot():
        stored = collection.models.in_use()
        assert stored
        n_bits = stored.summary["bits"]
        vectors = collection.pictures if target == "images" else collection.captions
        table = vectors.code_table(stored.id, n_bits)
        present = np.flatnonzero(~np.isin(table.item_ids, collection.items.removed()))

        def rows() -> Iterator[CodedRow]:
            for chunk in chunks(present, "Writing the codes", job):
                items = collection.items.get(table.item_ids[chunk])
                texts = collection.items.caption_texts(table.ids[chunk]) if target == "texts" else {}
                for row in chunk:
                    key, item = int(table.ids[row]), items[int(table.item_ids[row])]
                    text = texts.get(key) or next(iter(item.captions), None)
                    yield CodedRow(key, item.id, item.path, text, table.codes[row].tobytes())

        if path.suffix.lower() == ".sql":
            write_sql(path, "pictures" if target == "images" else "texts", n_bits, rows())
            return [path]
        table_path = path.with_suffix(".ids.csv")
        with replacing(path) as scratch:
            with scratch.open("wb") as file:
                np.save(file, table.codes[present])
            numbered = ((number, row.item, row.path, row.text) for number, row in enumerate(rows()))
            write_csv(table_path, ("row", "item", "path", "text"), numbered)
    return [path, table_path]


def save_hits(hits: Iterable[Hit], path: Path) -> None:
    rows = ((rank, hit.distance, hit.item.path, hit.text) for rank, hit in enumerate(hits, 1))
    write_csv(path, ("rank", "distance", "path", "text"), rows)


def copy_hits(hits: Iterable[Hit], folder: Path, job: Job) -> tuple[int, list[str]]:
    """Copies the originals and overwrites nothing. Returns the number copied, and why others were not."""
    sources = list(dict.fromkeys(Path(hit.item.path) for hit in hits if hit.item.path))
    failures = []
    for done, source in enumerate(sources):
        job.progress("Copying", done, len(sources))
        try:
            source.open("rb").close()
        except OSError as error:
            failures.append(f"{source}: {describe_os_error(error)}")
            continue
        names = (source.name if n == 1 else f"{source.stem} ({n}){source.suffix}" for n in count(1))
        with replacing(next(folder / name for name in names if not (folder / name).exists())) as scratch:
            shutil.copyfile(source, scratch)
    return len(sources) - len(failures), failures
