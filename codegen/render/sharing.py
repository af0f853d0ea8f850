"""What several products have in common, and the one module that each such thing is written in.

A part goes beside the products of the asset class that uses it. One that several classes use goes
at the top of its level, so a request loads only what its own class may need.
"""

from collections import defaultdict
from itertools import groupby

from attrs import field, frozen

from codegen.model import Call, Part, Product, Spec
from codegen.naming import constant, snake
from codegen.tables import Row


@frozen
class Run:
    """The checks, or the steps, that one owner has in one table."""

    name: str
    rows: tuple[Row, ...]
    calls: tuple[Call, ...] = field(eq=False)


def runs(calls: tuple[Call, ...]) -> list[Run]:
    found = []
    for (owner, file), group in groupby(calls, lambda call: (call.row["owner"], call.row.file)):
        own = tuple(group)
        _, *level, _ = file.split("/")
        name = constant(" ".join([*level, owner, "checks" if own[0].is_check else "steps"]))
        found.append(Run(name, tuple(call.row for call in own), own))
    return found


class Sharing:
    def __init__(self, spec: Spec) -> None:
        self.packages = spec.vocabulary.packages
        self.cross_asset = {each.header[0] for each in spec.products if each.part.blocks}
        users: dict[Part | Run, list[Product]] = defaultdict(list)
        holders: dict[Run, set[Part]] = defaultdict(set)
        self.blocks: dict[Part, str] = {}
        """The module of each block."""
        for product in spec.products:
            for part in product.part.walk():
                for run in runs(part.checks) + runs(part.steps):
                    users[run].append(product)
                    holders[run].add(part)
                if part.kind == "block":
                    self.blocks.setdefault(part, f"{product.family}.blocks.{part.name}")
                elif part.kind != "product":
                    users[part].append(product)
        named: dict[str, Run] = {}
        for run, parts in holders.items():
            if len(parts) == 1 or named.setdefault(run.name, run) != run:
                del users[run]
        self.homes = {shared: self._home(products) for shared, products in users.items()}
        self.modules: dict[str, list[Part | Run]] = defaultdict(list)
        """What each module holds, every item after those that it uses."""
        for shared, module in self.homes.items():
            self.modules[module].append(shared)

    def _home(self, products: list[Product]) -> str:
        """Products come level by level, so the first is of the earliest level."""
        classes = {product.header[0] for product in products}
        classes = classes - self.cross_asset or classes
        asset_class = snake(*classes) if len(classes) == 1 else ""
        blocks = "blocks" if all(product.part.blocks for product in products) else ""
        package = self.packages[products[0].header[3]]
        return ".".join(filter(None, [package, asset_class, asset_class and blocks, "parts"]))
