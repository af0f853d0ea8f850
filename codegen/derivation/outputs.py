"""A derived field, with the evidence and the sources of its rows."""

from attrs import frozen

from codegen.expressions import (
    ALWAYS,
    Value,
)
from codegen.tables import Row
from codegen.vocabulary import EVIDENCE


@frozen
class Output:
    """One field of the record."""

    attribute: str
    path: str
    value: Value
    rows: list[Row]

    @property
    def evidence(self) -> str:
        if ALWAYS in self.value.inferred:
            return "inferred"
        stated = [row["evidence"] for row in self.rows if row["evidence"] != "inferred"]
        return max(stated, key=EVIDENCE.index, default="inferred")

    @property
    def sometimes_inferred(self) -> bool:
        return bool(self.value.inferred) and ALWAYS not in self.value.inferred

    @property
    def source(self) -> str:
        return "; ".join(dict.fromkeys(each for row in self.rows for each in row.phrases("source")))
