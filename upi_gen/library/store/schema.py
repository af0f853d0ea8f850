"""The file format. A change to what is stored, here or in its neighbours, is a new version.

It asks for nothing that SQLite 3.26 with FTS5 lacks.
"""

from hashlib import blake2b
from string import punctuation

APPLICATION_ID = int.from_bytes(b"UPIG")
FORMAT_VERSION = 2

_IN_A_TERM = punctuation.replace("'", "''").replace('"', '""')

RECORD_TABLES = (
    """CREATE TABLE samples (
        id INTEGER PRIMARY KEY,
        kind BLOB NOT NULL UNIQUE,  -- the digest of what its followers have in common
        json TEXT NOT NULL
    )""",
    """CREATE TABLE entries (
        id INTEGER PRIMARY KEY,
        code TEXT NOT NULL UNIQUE,  -- a UPI or an OTC ISIN
        product BLOB NOT NULL,  -- the digest of its product key
        sandbox INTEGER NOT NULL,
        sample INTEGER NOT NULL,
        changes TEXT NOT NULL  -- the values that differ from the sample's
    )""",
    "CREATE INDEX entries_by_product ON entries (product)",
    f"""CREATE VIRTUAL TABLE words USING fts5 (  -- its rowid is an entry's id
        text, content = '', columnsize = 0, tokenize = "ascii tokenchars '{_IN_A_TERM}'"
    )""",
    # Each batch of an import is one segment, and segments are seldom merged.
    "INSERT INTO words (words, rank) VALUES ('hashsize', 8000000)",
    "INSERT INTO words (words, rank) VALUES ('automerge', 24)",
    "INSERT INTO words (words, rank) VALUES ('crisismerge', 48)",
    "CREATE TABLE fields (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE)",
)

RECORDS_VIEW = """
    CREATE VIEW records AS SELECT id, code AS upi, product, sandbox,
        (SELECT json FROM samples WHERE id = sample) || char(10) || changes AS json
    FROM entries
"""
"""Version 1 had a table of this name and these columns. So one query reads either version, even
if another process migrates the library between two look-ups."""

LIST_TABLES = (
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
)

MARKS = (f"PRAGMA application_id = {APPLICATION_ID}", f"PRAGMA user_version = {FORMAT_VERSION}")
STATEMENTS = (*RECORD_TABLES, RECORDS_VIEW, *LIST_TABLES, *MARKS)


def digest(key: str) -> bytes:
    """What stands for a key in an index: too long for two keys to share."""
    return blake2b(key.encode(), digest_size=16).digest()
