"""Reading a release folder: its templates, by product, and its code sets."""

import re
from datetime import date
from pathlib import Path

from attrs import frozen

from codegen.diff.forms import Code, Object, only, values_of
from codegen.diff.schemas import ReleaseError, Schemas
from codegen.model import HEADER_FIELDS

Header = tuple[str, ...]

_RECORD = re.compile(r"(?!Request\.).*\.V(\d+(?:M\d+)?)")
_DATE = re.compile(r"\d{4}-(0[1-9]|1[0-2])(-[0-3]\d)?")


@frozen
class Release:
    requests: dict[Header, Object]
    records: dict[Header, dict[str, Object]]
    """By template version."""
    codesets: dict[str, frozenset[Code]]
    date: str

    def covers(self, header: Header) -> bool:
        """Whether it would have such a product. Only its first level need be whole."""
        return header[-1] == "UPI" or any(
            (each[0], each[-1]) == (header[0], header[-1]) for each in self.requests
        )


def read_release(folder: Path) -> Release:
    """Every template and code set is read now, so that a bad file stops all before any edit."""
    try:
        return _release(Schemas(folder))
    except OSError as error:
        raise ReleaseError(f"{error.filename or folder}: {error.strerror}") from None


def _release(schemas: Schemas) -> Release:
    otc_isin = ["ISIN"] * (schemas.folder / "ISIN").is_dir()
    templates: dict[tuple[Header, str], tuple[Path, Object]] = {}
    for file in [file for name in ["UPI", *otc_isin] for file in _files(schemas.folder, name)]:
        version = _version(file)
        header, template = _template(schemas, file)
        first, _ = templates.setdefault((header, version), (file, template))
        if first != file:
            raise ReleaseError(f"{file}: {first} is the same template; keep one of them")
    requests = {header: each for (header, version), (_, each) in templates.items() if not version}
    if not requests:
        raise ReleaseError(f"{schemas.folder / 'UPI'}: no request templates (Request.*.json)")
    records: dict[Header, dict[str, Object]] = {header: {} for header in requests}
    for (header, version), (_, template) in templates.items():
        if version and header in records:
            records[header][version] = template
    codesets = {}
    for file in _files(schemas.folder, "codesets"):
        codesets[file.stem] = values_of(schemas.form(file))
        if not codesets[file.stem]:
            raise ReleaseError(f"{file}: a code set must list its values under enum")
    return Release(requests, records, codesets, _date(schemas))


def _files(folder: Path, name: str) -> list[Path]:
    if not (folder / name).is_dir():
        found = f"it has no folder {name}/" if folder.is_dir() else "no such folder"
        raise ReleaseError(f"{folder}: {found}; a release holds UPI/ and codesets/")
    files = _json_files(folder / name)
    if not files:
        raise ReleaseError(f"{folder / name}: it holds no JSON files")
    return files


def _json_files(folder: Path) -> list[Path]:
    """Unlike a glob, this does not pass over a folder that it may not open."""
    files = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_dir():
            files += _json_files(path)
        elif path.suffix.lower() == ".json":
            files.append(path)
    return files


def _version(file: Path) -> str:
    """A record template's version, or nothing for a request template."""
    if record := _RECORD.fullmatch(file.stem):
        return record[1]
    if not file.name.startswith("Request."):
        raise ReleaseError(f"{file}: a template is named Request.*.json or *.V<version>.json")
    return ""


def _template(schemas: Schemas, file: Path) -> tuple[Header, Object]:
    match schemas.form(file):
        case [Object(members={"Header": header, "Attributes": _}) as template]:
            stated = {
                name: values_of(member.form)
                for each in only(Object, header.form)
                for name, member in each.members.items()
            }
        case _:
            raise ReleaseError(f"{file}: a template describes an object with Header and Attributes")
    for name in HEADER_FIELDS:
        if len(stated.get(name, ())) != 1:
            raise ReleaseError(f"{file}: its Header must give one value for {name}")
    return tuple(str(*stated[name]) for name in HEADER_FIELDS), template


def _date(schemas: Schemas) -> str:
    """The folder's name if that is a date, else the day of the last change to any of its files."""
    if _DATE.fullmatch(schemas.folder.name):
        return schemas.folder.name
    stamps = (
        _DATE.match(str(each.get("LastModifyDateTime"))) for each in schemas.documents.values()
    )
    return max((stamp[0] for stamp in stamps if stamp), default=date.today().isoformat())
