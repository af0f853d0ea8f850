"""The routes, and what becomes of a call that fails."""

import io
from collections.abc import Collection

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from upi_gen.formats.json.text import dumps
from upi_gen.library import Library, LibraryError
from upi_gen.pipeline import catalog
from upi_gen.problems import problem, quote
from upi_gen.products import PRODUCTS
from upi_gen.service import forms, limits
from upi_gen.service.api import Api, not_found
from upi_gen.service.blotters.orders import ENCODINGS, Orders
from upi_gen.service.blotters.profiles import edit_profile
from upi_gen.service.calls import RECORDS, Parameters
from upi_gen.service.files import constant, page_routes
from upi_gen.service.guards import Guards
from upi_gen.service.openapi import description
from upi_gen.service.phrases import PHRASES
from upi_gen.service.replies import Refusal, reply
from upi_gen.service.uploads import Checkers, Uploads
from upi_gen.wire.product import Product

_EXPECTED = (Refusal, HTTPException, ClientDisconnect, LibraryError)
"""Failures that get their reply and no more. Any other is also logged."""


def create_app(
    library: Library | None = None,
    *,
    library_name: str | None = None,
    issue: bool = False,
    hosts: Collection[str] = (),
    token: str | None = None,
) -> ASGIApp:
    """The service. It answers to loopback's names, to its own address, and to `hosts`."""
    api = Api(library, issue=issue)
    handlers = dict.fromkeys((*_EXPECTED, Exception), _failed)
    routed = Starlette(routes=routes(api, library_name), exception_handlers=handlers)
    routed.router.redirect_slashes = False

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["path"] != RECORDS or scope["method"] != "POST":
            await routed(scope, receive, send)
            return
        # The call that comes by the million goes straight to its handler, past the router's layers.
        request = Request(scope, receive)
        try:
            response = await api.post_record(request)
        except Exception as error:
            await (await _failed(request, error))(scope, receive, send)
            if not isinstance(error, _EXPECTED):
                raise
        else:
            await response(scope, receive, send)

    guarded = Guards(app, hosts, token)

    async def respelt(scope: Scope, receive: Receive, send: Send) -> None:
        scope["path"] = _route_meant(scope["path"])
        await guarded(scope, receive, send)

    return respelt


def _route_meant(path: str) -> str:
    """The REST guide also writes `/search/` (§3.6) and `/schema` (§5.2).

    >>> _route_meant("/api/search/"), _route_meant("/api/schema"), _route_meant("/")
    ('/api/search', '/api/schemas', '/')
    """
    path = path.removesuffix("/") if path.startswith("/api/") else path
    return "/api/schemas" if path == "/api/schema" else path


def routes(api: Api, library_name: str | None = None) -> list[Route]:
    checkers = Checkers(api.library)
    setup = {
        "library": library_name,
        "issue": api.issue,
        "largestUpload": limits.LARGEST_UPLOAD,
        "encodings": ENCODINGS,
        "phrases": PHRASES,
    }
    return [
        Route(RECORDS, api.post_record, methods=["POST"]),
        Route("/api/records/{upi}", api.get_record),
        Route("/api/search", api.search),
        Route("/api/schemas", api.get_schemas),
        Route("/api/blotters", Uploads(checkers), methods=["POST"]),
        constant("/api/openapi.json", dumps(description()), "application/json"),
        constant("/page/catalog", dumps(forms.overview() | setup), "application/json"),
        Route("/page/forms/{name}", _form),
        Route("/page/products", _products),
        Route("/page/blotters", Orders(checkers), methods=["POST"]),
        Route("/page/profiles", edit_profile, methods=["POST"]),
        Route("/page/starter", _starter),
        *page_routes(),
    ]


def _form(request: Request) -> Response:
    return reply(request.scope, forms.form_of(_product(request.path_params["name"])))


def _products(request: Request) -> Response:
    words = Parameters(request, "words").given.get("words", "")
    return reply(request.scope, {"names": forms.products_called(words)})


def _starter(request: Request) -> Response:
    from upi_gen.batch.starters import write_workbook

    names = Parameters(request, "products").given.get("products", "").split(",")
    content = io.BytesIO()
    write_workbook([_product(name) for name in dict.fromkeys(names)], content)
    return Response(content.getvalue(), media_type="application/octet-stream")


def _product(name: str) -> Product:
    if name not in PRODUCTS:
        raise not_found("Product", name)
    return catalog.load(name)


async def _failed(request: Request, error: Exception) -> Response:
    match error:
        case Refusal():
            refusal = error
        case ClientDisconnect():
            return Response(status_code=400)  # Nobody is left to read it.
        case HTTPException():
            call = {"method": request.method, "route": quote(request.scope["path"])}
            found = problem("not_served", reason=error.detail, **call)
            refusal = Refusal(error.status_code, found, error.headers)
        case LibraryError():
            refusal = Refusal(503, problem("server_fault", reason=error))
        case _:
            reason = "The server failed, and has the details on its standard error"
            refusal = Refusal(500, problem("server_fault", reason=reason))
    return refusal.reply(request.scope)
