"""The models that a collection keeps, and which of them is in use."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.errors import InputError
from spcmfh_app.library.database import Database
from spcmfh_app.library.model import Model
from spcmfh_app.library.model_file import model_to_bytes, read_model

ALIGNED = "aligned"  # the preset of a two-tower model that has learnt from no caption
_TWO_TOWER = "two_tower:"  # before a model's name, the setting that says where its files are


@dataclass(frozen=True)
class StoredModel:
    id: int
    summary: dict[str, Any]

    @property
    def reads_text(self) -> bool:
        return self.summary["text_encoder"] is not None

    @property
    def is_automatic(self) -> bool:
        """The collection made it by itself, and replaces it by itself. It keeps one such."""
        return self.id < 0

    @property
    def is_trained(self) -> bool:
        return self.reads_text and self.summary.get("preset") != ALIGNED

    @property
    def number(self) -> int:
        """What users know it by."""
        return max(self.id, 0)


class Shelf:
    def __init__(self, database: Database) -> None:
        self._db = database
        self._loaded: tuple[int, Model] | None = None

    def all(self) -> list[StoredModel]:
        return [
            StoredModel(key, json.loads(text))
            for key, text in self._db.rows("SELECT id, summary FROM models")
        ]

    def in_use(self) -> StoredModel | None:
        with self._db.snapshot():
            model_id = self._db.setting("model")
            return next((stored for stored in self.all() if stored.id == model_id), None)

    def load(self, model_id: int) -> Model:
        if not self._loaded or self._loaded[0] != model_id:
            with self._db.snapshot():
                if not self._db.value("SELECT 1 FROM models WHERE id = ?", model_id):
                    raise InputError(f"{self._db.path.parent} has no model {model_id}.")
                self._introduce_towers()
                with self._db.open_blob("models", "file", model_id) as file:
                    self._loaded = model_id, read_model(file, f"Model {model_id} of {self._db.path}")
        return self._loaded[1]

    def add(self, model: Model, *, automatic: bool = False, **notes: Any) -> int:
        summary = model.summary | notes
        summary["bits"] = model.n_bits
        summary["picture_encoder"] = model.picture_encoder and model.picture_encoder.name
        summary["text_encoder"] = model.text_encoder and model.text_encoder.name
        # Users see the numbers of trained models. Automatic ones count downwards, out of their way.
        number = "(SELECT min(coalesce(min(id), 0), 0) - 1 FROM models)" if automatic else "NULL"
        insert = f"INSERT INTO models VALUES ({number}, ?, ?)"
        return self._db.insert(insert, json.dumps(summary), model_to_bytes(model))

    def annotate(self, model_id: int, **notes: Any) -> None:
        with self._db.writing():
            summary = json.loads(self._db.value("SELECT summary FROM models WHERE id = ?", model_id))
            self._db.run("UPDATE models SET summary = ? WHERE id = ?", json.dumps(summary | notes), model_id)

    def delete(self, model_id: int) -> None:
        self._db.run("DELETE FROM models WHERE id = ?", model_id)
        self._loaded = None  # an automatic model's id may be given again

    def use(self, model_id: int) -> None:
        """Call once its codes are stored. New items are read by its encoders from then on."""
        with self._db.writing():
            summary = json.loads(self._db.value("SELECT summary FROM models WHERE id = ?", model_id))
            self._db.set("model", model_id)
            self.set_encoders(
                EncoderNames(summary["picture_encoder"], summary["text_encoder"] or self.encoders().text)
            )
            self._db.content_changed()

    def encoders(self) -> EncoderNames:
        self._introduce_towers()
        default = EncoderNames()
        return EncoderNames(
            self._db.setting("picture_encoder", default.picture),
            self._db.setting("text_encoder", default.text),
        )

    def has_encoders(self) -> bool:
        """False for a new collection, until they are chosen."""
        return self._db.setting("picture_encoder") is not None

    def set_encoders(self, names: EncoderNames) -> None:
        with self._db.writing():
            if names != self.encoders():
                self._db.content_changed()
            self._db.set("picture_encoder", names.picture)
            self._db.set("text_encoder", names.text)
            self.note_places(names.picture, names.text)

    def note_places(self, *encoder_names: str) -> None:
        """Stores where this process has last found the two-tower models among them."""
        for name in filter(registry.is_tower, encoder_names):
            self._db.set(_TWO_TOWER + name, json.dumps(registry.record_of(name)))

    def _introduce_towers(self) -> None:
        for (record,) in self._db.rows("SELECT value FROM settings WHERE key GLOB ?", f"{_TWO_TOWER}*"):
            with suppress(ValueError):  # each model file holds a copy
                registry.introduce(json.loads(record))
