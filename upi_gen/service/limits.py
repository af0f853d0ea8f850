"""What one call may cost. JSON's own limits are those of `formats.json.text`."""

from upi_gen.formats.json.text import LONGEST_REQUEST

LARGEST_BODY = LONGEST_REQUEST
LARGEST_UPLOAD = 100_000_000
LONGEST_QUERY_STRING = 4_000
LARGEST_HEAD = 32_000
"""The request line and the headers together."""
LARGEST_PAGE = 1_000
MOST_SEARCH_TERMS = 50
DEEPEST_SEARCH = 12
"""Groups and NOTs within one another. The parser of SQLite's FTS5 has a small stack."""
LONGEST_SILENCE = 30
"""Seconds to wait for more of a call, which takes up a socket or disk meanwhile."""
READERS_AT_ONCE = 16
"""Threads for searches, and for look-ups that wait for a lock."""
UPLOADS_CHECKED_AT_ONCE = 2
LONGEST_WARNINGS = 3_000
"""Characters in the header that gives an upload's warnings."""
MOST_FILES = 2_000
"""That the page checks together."""
MOST_ROWS_SHOWN = 150_000
"""Of each status, in the page's grid. A browser scrolls only so many pixels."""
