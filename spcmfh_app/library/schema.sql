-- Format 2 of a collection. docs/formats.md explains the tables, and migration.py makes them from format 1.

CREATE TABLE settings (key TEXT PRIMARY KEY, value) WITHOUT ROWID;

CREATE TABLE sources (path TEXT PRIMARY KEY, options TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE items (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    is_picture INTEGER NOT NULL,
    path TEXT UNIQUE,
    size INTEGER NOT NULL DEFAULT 0,
    mtime_ns INTEGER NOT NULL DEFAULT 0,
    digest BLOB NOT NULL,
    sidecar_stamp TEXT,
    label TEXT,
    edited INTEGER NOT NULL DEFAULT 0,
    offline INTEGER NOT NULL DEFAULT 0,
    removal INTEGER,
    ctime_ns INTEGER NOT NULL DEFAULT 0,
    pixels BLOB,
    former_path TEXT,
    taken TEXT,
    camera TEXT,
    width INTEGER,
    height INTEGER,
    orientation INTEGER
);
CREATE INDEX items_by_digest ON items (digest);
CREATE INDEX removed_items ON items (removal) WHERE removal IS NOT NULL;
CREATE INDEX offline_items ON items (id) WHERE offline;
CREATE INDEX text_items ON items (id) WHERE NOT is_picture;
CREATE INDEX items_by_pixels ON items (pixels) WHERE pixels IS NOT NULL;

CREATE TABLE captions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    item_id INTEGER NOT NULL REFERENCES items,
    position INTEGER NOT NULL,
    text TEXT NOT NULL,
    origin TEXT NOT NULL
);
CREATE INDEX captions_by_item ON captions (item_id, position);

CREATE TABLE wordings (item_id INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE, wording TEXT NOT NULL);

CREATE TABLE caption_claims (
    item_id INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    by_origin TEXT NOT NULL
);

CREATE TABLE caption_tables (path TEXT PRIMARY KEY, digest BLOB) WITHOUT ROWID;

CREATE TABLE rejections (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    tag TEXT NOT NULL,
    PRIMARY KEY (item_id, tag)
) WITHOUT ROWID;

CREATE VIRTUAL TABLE name_words USING fts5 (words, tokenize = 'ascii', columnsize = 0);
CREATE VIRTUAL TABLE caption_words USING fts5 (words, tokenize = 'ascii', columnsize = 0);

CREATE TRIGGER name_words_follow AFTER DELETE ON items BEGIN
    DELETE FROM name_words WHERE rowid = old.id;
END;
CREATE TRIGGER caption_words_follow AFTER DELETE ON captions BEGIN
    DELETE FROM caption_words WHERE rowid = old.id;
END;

-- item_id is not the rowid: pictures are read newest first, and rows that arrive out of order half fill pages.
CREATE TABLE thumbnails (item_id INTEGER NOT NULL UNIQUE REFERENCES items, jpeg BLOB NOT NULL);

CREATE TABLE picture_features (
    item_id INTEGER NOT NULL REFERENCES items,
    encoder TEXT NOT NULL,
    vector BLOB NOT NULL,
    PRIMARY KEY (item_id, encoder)
);

CREATE TABLE caption_features (
    caption_id INTEGER NOT NULL REFERENCES captions ON DELETE CASCADE,
    encoder TEXT NOT NULL,
    vector BLOB NOT NULL,
    PRIMARY KEY (caption_id, encoder)
);

CREATE TABLE models (id INTEGER PRIMARY KEY AUTOINCREMENT, summary TEXT NOT NULL, file BLOB NOT NULL);

CREATE TABLE picture_codes (
    model_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    code BLOB NOT NULL,
    PRIMARY KEY (model_id, item_id)
) WITHOUT ROWID;

CREATE TABLE caption_codes (
    model_id INTEGER NOT NULL,
    caption_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    text_key INTEGER NOT NULL,
    code BLOB NOT NULL,
    PRIMARY KEY (model_id, caption_id)
) WITHOUT ROWID;

CREATE TRIGGER caption_deleted AFTER DELETE ON captions BEGIN
    DELETE FROM caption_codes WHERE model_id IN (SELECT id FROM models) AND caption_id = old.id;
END;
