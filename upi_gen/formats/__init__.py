"""File formats, each in a module or a folder of its own. Nothing here knows a product."""


class FileError(Exception):
    """A whole file cannot be read or written. The message names the file and the cause."""
