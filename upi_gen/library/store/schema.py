"""The library's file format. A change to what is stored, here or in `terms`, is a new version."""

from hashlib import blake2b

APPLICATION_ID = int.from_bytes(b"UPIG")
FORMAT_VERSION = 1

STATEMENTS = (
    """CREATE TABLE records (
        id INTEGER PRIMARY KEY,
        upi TEXT NOT NULL UNIQUE,
        product BLOB NOT NULL,  -- the digest of its product key
        sandbox INTEGER NOT NULL,
        json TEXT NOT NULL
    )""",
    "CREATE INDEX records_by_product ON records (product)",
    """CREATE VIRTUAL TABLE terms USING fts5 (  -- its rowid is a record's id
        upi, text, content = '', columnsize = 0, tokenize = 'unicode61 remove_diacritics 2'
    )""",
    "INSERT INTO terms (terms, rank) VALUES ('automerge', 12)",
    "CREATE TABLE paths (path TEXT PRIMARY KEY) WITHOUT ROWID  -- every field that has a term",
    "CREATE TABLE listed_names (id TEXT PRIMARY KEY, name TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE learnt_names (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        updated TEXT NOT NULL  -- that of the record that gave the name
    ) WITHOUT ROWID""",
    """CREATE TABLE isins (
        source TEXT, id TEXT, isin TEXT NOT NULL, PRIMARY KEY (source, id)
    ) WITHOUT ROWID""",
    """CREATE TABLE proprietary_indices (
        name TEXT, asset_class TEXT, PRIMARY KEY (name, asset_class)
    ) WITHOUT ROWID""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


def digest(key: str) -> bytes:
    """What stands for a `product_key` in the index: too long for two products to share."""
    return blake2b(key.encode(), digest_size=16).digest()
