"""The page's own files, and other replies that do not change while the server runs."""

from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

_STATIC = Path(__file__).with_name("static")
# Not left to `mimetypes`: on Windows it reads a registry that may call a script plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
    ".svg": "image/svg+xml",
}
_FOR_GOOD = "private, max-age=31536000, immutable"


def page_routes() -> Iterator[Route]:
    """The page names its files under a digest of them all.

    So a browser fetches them once, and yet never runs one release's script with another's.
    """
    paths = sorted(path for path in _STATIC.rglob("*") if path.suffix in _TYPES)
    files = {path.relative_to(_STATIC): path.read_bytes() for path in paths}
    folder = f"static/{sha256(b''.join(files.values())).hexdigest()[:12]}/"
    index = files[Path("index.html")].replace(b'="static/', f'="{folder}'.encode())
    yield constant("/", index, _TYPES[".html"])
    for name, content in files.items():
        yield constant(f"/{folder}{name.as_posix()}", content, _TYPES[name.suffix], _FOR_GOOD)
        yield constant(f"/static/{name.as_posix()}", content, _TYPES[name.suffix])


def constant(path: str, content: bytes, media_type: str, kept: str = "no-cache") -> Route:
    async def endpoint(_: Request) -> Response:
        return Response(content, headers={"Cache-Control": kept}, media_type=media_type)

    return Route(path, endpoint)
