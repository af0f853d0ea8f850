"""The rules and value types that rows may name, read from their source.

They are not imported, since they import the generated code that is about to be replaced.
"""

import ast
from functools import cache
from pathlib import Path

from attrs import frozen


@frozen
class Rule:
    name: str
    module: str
    parameters: tuple[str, ...]
    """All but the reference."""
    takes_reference: bool
    returns: str


@frozen
class ValueType:
    name: str
    module: str
    annotations: dict[str, str]

    @property
    def parameter(self) -> str | None:
        """The attribute that a generic type is generic in."""
        return next(
            (name for name, type_ in self.annotations.items() if type_.endswith("_co")), None
        )


def read_rules(package: Path) -> dict[str, Rule]:
    rules = {}
    for path in sorted(package.glob("rules/**/*.py")):
        for node in _statements(path):
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                names = [argument.arg for argument in node.args.args]
                rules[node.name] = Rule(
                    name=node.name,
                    module=_module(package, path),
                    parameters=tuple(name for name in names if name != "reference"),
                    takes_reference="reference" in names,
                    returns=ast.unparse(node.returns) if node.returns else "",
                )
    return rules


def read_value_types(package: Path) -> dict[str, ValueType]:
    types = {}
    for path in sorted([package / "values.py", *package.glob("*/values.py")]):
        for node in _statements(path):
            if isinstance(node, ast.ClassDef):
                fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
                annotations = {
                    ast.unparse(each.target): ast.unparse(each.annotation) for each in fields
                }
                types[node.name] = ValueType(node.name, _module(package, path), annotations)
    return types


def _module(package: Path, path: Path) -> str:
    return ".".join(path.relative_to(package.parent).with_suffix("").parts)


def _statements(path: Path) -> list[ast.stmt]:
    return _parsed(path.read_text(encoding="utf-8"), path.name)


@cache
def _parsed(source: str, name: str) -> list[ast.stmt]:
    return ast.parse(source, name).body
