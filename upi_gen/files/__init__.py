"""Files of requests in, files of answers out. Nothing here knows a product."""


class FileError(Exception):
    """A whole file cannot be read or written. The message names the file and the cause."""
