"""The OpenAPI description of the API."""

from upi_gen import __version__
from upi_gen.pipeline import catalog
from upi_gen.pipeline.answers import STATUSES
from upi_gen.products import PRODUCTS
from upi_gen.reference import Json
from upi_gen.service import limits


def description() -> Json:
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "upi-gen",
            "version": __version__,
            "description": "The DSB's REST API, offline. Only the DSB issues UPIs.",
        },
        "servers": [{"url": "/api"}],
        "security": [{}, {"bearer": []}, {"basic": []}],
        "paths": {
            "/records": {"post": _post_record()},
            "/records/{upi}": {"get": _get_record()},
            "/search": {"get": _search()},
            "/schemas": {"get": _get_schemas()},
            "/blotters": {"post": _post_blotter()},
        },
        "components": {
            "schemas": _schemas(),
            "securitySchemes": {
                "bearer": {"type": "http", "scheme": "bearer"},
                "basic": {
                    "type": "http",
                    "scheme": "basic",
                    "description": "The token is the password.",
                },
            },
        },
    }


def _post_record() -> Json:
    body = _object(record=_ref("Request"), optional={"requestContext": {}})
    example = {"record": catalog.example(next(iter(PRODUCTS)))}
    content = {"schema": body | {"additionalProperties": False}, "example": example}
    return _operation(
        "resolve",
        "Check a request, and give its record",
        [
            _flag("create", "Under --issue, give an unknown product a sandbox code.", default=True),
            _flag("strict", "Accept nothing that today's templates refuse."),
            _flag("explain", "Say what normalization changed."),
            _flag("nearest", "For a product not found, name the closest stored ones."),
        ],
        _reply("The request is valid.", _ref("Answer"), _object(record=_ref("Record"))),
    ) | {"requestBody": {"required": True, "content": {"application/json": content}}}


def _get_record() -> Json:
    found = _object(
        message={"const": "Success"},
        status=_ref("Status"),
        record=_ref("Record"),
        notices=_ref("Problems"),
    )
    upi = _parameter("upi", "A stored UPI or OTC ISIN.", _TEXT, required=True) | {"in": "path"}
    return _operation(
        "getRecord", "A stored record", [upi, _TOTV, _CONTEXT], _reply("Found.", found)
    )


def _search() -> Json:
    size = _COUNT | {"minimum": 1, "maximum": limits.LARGEST_PAGE, "default": limits.LARGEST_PAGE}
    page = _object(
        query=_TEXT,
        pageNum=_COUNT,
        pageSize=_COUNT,
        totalResults=_COUNT,
        records=_array(_ref("Record")),
        sandbox=_array(_TEXT) | {"description": "The codes on this page that are not UPIs."},
        notices=_ref("Problems"),
    )
    parameters = [
        _parameter(
            "query", "Words and Field:value terms, with AND, OR, NOT and a trailing *.", _TEXT
        ),
        _parameter("pageSize", "Records on a page.", size),
        _parameter(
            "pageNum", "Which page. 0 is the first, as 1 is.", _COUNT | {"minimum": 0, "default": 1}
        ),
        _TOTV,
        _CONTEXT,
    ]
    return _operation("search", "Search the library", parameters, _reply("One page.", page))


def _get_schemas() -> Json:
    parameters = [
        _parameter("names", "List the names. It needs no value.", _TEXT),
        _parameter("schemaName", "Such as Request.Rates.Swap.Basis.UPI.", _TEXT),
        _CONTEXT,
    ]
    either = {"oneOf": [_object(names=_array(_TEXT)), _object(schemas=_ANY_OBJECT)]}
    answer = _reply("The names, or the schema under its name.", either)
    return _operation("getSchemas", "JSON schemas, by one of two parameters", parameters, answer)


def _post_blotter() -> Json:
    file: Json = {"application/octet-stream": {}}
    summary = {"description": "JSON: how many trades have each status.", "schema": _TEXT}
    warnings = {"description": "JSON: a list of remarks on the file as a whole.", "schema": _TEXT}
    return _operation(
        "checkBlotter",
        "Check a file of trades. The DSB has no such route",
        [
            _parameter(
                "name", "The file's name. A workbook's ends in .xlsx.", _TEXT, required=True
            ),
            _parameter("sheet", "Which sheet of a workbook.", _TEXT),
            _parameter("product", "That of the rows that name none.", _TEXT),
        ],
        {
            "description": "The checked file.",
            "headers": {"Blotter-Counts": summary, "Blotter-Warnings": warnings},
            "content": file,
        },
    ) | {"requestBody": {"required": True, "content": file}}


def _schemas() -> Json:
    sections = {"Header": _ANY_OBJECT, "Attributes": _ANY_OBJECT}
    identifier = _object(UPI=_TEXT | {"description": "Empty when the product has no code here."})
    hint = {"type": ["string", "null"]}
    isin = _object(ISIN=_TEXT | {"description": "Empty unless the library holds it."})
    codes = {"Identifier": identifier, "ISIN": isin}
    return {
        "Request": _object(**sections) | {"description": "/schemas has each product's own."},
        "Record": _object(optional={**sections, **codes, "Derived": _ANY_OBJECT}),
        "Status": {
            "enum": STATUSES,
            "description": "An issued record has a local sandbox code, which is not a UPI.",
        },
        "Problems": _array(_object(code=_TEXT, path=_TEXT, message=_TEXT, hint=hint)),
        "Answer": _object(
            status=_ref("Status"),
            problems=_ref("Problems"),
            notices=_ref("Problems"),
            optional={
                "changes": _array(_ANY_OBJECT),
                "parent": _ref("Answer"),
                "record": _ref("Record"),
            },
        ),
        "Envelope": _object(responseCode=_COUNT, optional={"requestContext": {}}),
        "Error": _object(message=_TEXT | {"pattern": "^Error: "}, problems=_ref("Problems")),
    }


def _operation(name: str, summary: str, parameters: list[Json], success: Json) -> Json:
    responses = {
        "200": success,
        "4XX": _reply("Invalid (400), not found (404), or stopped by a guard.", _ref("Error")),
        "5XX": _reply("The server or its library failed.", _ref("Error")),
    }
    return {
        "operationId": name,
        "summary": summary,
        "parameters": parameters,
        "responses": responses,
    }


def _reply(meaning: str, *parts: Json) -> Json:
    schema = {"allOf": [_ref("Envelope"), *parts]}
    return {"description": meaning, "content": {"application/json": {"schema": schema}}}


def _parameter(name: str, meaning: str, schema: Json, *, required: bool = False) -> Json:
    return {
        "name": name,
        "in": "query",
        "description": meaning,
        "required": required,
        "schema": schema,
    }


def _flag(name: str, meaning: str, *, default: bool = False) -> Json:
    return _parameter(name, meaning, {"type": "boolean", "default": default})


def _object(optional: Json | None = None, **required: Json) -> Json:
    return {"type": "object", "properties": required | (optional or {}), "required": list(required)}


def _array(items: Json) -> Json:
    return {"type": "array", "items": items}


def _ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


_TEXT: Json = {"type": "string"}
_COUNT: Json = {"type": "integer"}
_ANY_OBJECT: Json = {"type": "object"}
_TOTV = _flag("totv", "No trading-venue data is held: true only adds a notice that says so.")
_CONTEXT = _parameter("requestContext", "JSON or text, which comes back unchanged.", _TEXT)
