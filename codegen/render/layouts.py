"""Layouts: the expressions that tell the wire boundary where each attribute stands."""

from codegen.model import Call, Field, Part
from codegen.naming import constant
from codegen.render import sequence
from codegen.render.classes import default_of
from codegen.render.codes import tree_module
from codegen.render.sharing import Run, Sharing, runs
from codegen.vocabulary import CodeList, Scalar, Vocabulary


class Layouts:
    """Writes layouts, which name whatever is shared and spell out the rest."""

    def __init__(self, words: Vocabulary, sharing: Sharing) -> None:
        self.words = words
        self.sharing = sharing

    def of(self, part: Part) -> str:
        if part.kind == "tree":
            levels = sequence([self._field(field) for field in part.fields])
            return f"Tree({part.cls}, {levels}, {tree_module(part)}.LEAVES)"
        branches = [self._branch(part, title) for title in part.branches]
        return branches[0] if len(branches) == 1 else f"Choice({sequence(branches)})"

    def definition(self, shared: Part | Run) -> str:
        if isinstance(shared, Run):
            return f"{shared.name} = {sequence(list(map(_call, shared.calls)))}\n"
        return f"# {shared.description}\n{constant(shared.name)} = {self.of(shared)}\n"

    def _calls(self, calls: tuple[Call, ...]) -> str:
        items: list[str] = []
        for run in runs(calls):
            if run not in self.sharing.homes:
                items += map(_call, run.calls)
            elif run.calls == calls:
                return run.name
            else:
                items.append(f"*{run.name}")
        return sequence(items)

    def _branch(self, part: Part, title: str) -> str:
        arguments = [
            part.cls or "None",
            sequence([self._field(each) for each in part.branches[title]]),
        ]
        if part.checks:
            arguments.append(f"checks={self._calls(part.checks)}")
        if part.steps:
            arguments.append(f"steps={self._calls(part.steps)}")
        if title:
            arguments.append(f"title={title!r}")
        if part.kind in ("product", "block"):
            arguments.append("block=True")
        return f"Part({', '.join(arguments)})"

    def _field(self, field: Field) -> str:
        arguments = [repr(field.attribute or None), self._type(field), repr(field.request)]
        arguments += [repr(field.record)] if field.record is not None else []
        if field.presence != "required":
            arguments.append(f"presence={field.presence!r}")
        if field.default:
            arguments.append(f"default={default_of(field)}")
        if needs := field.row.names("needs"):
            arguments.append(f"needs={tuple(needs)!r}")
        return f"Field({', '.join(arguments)})"

    def _type(self, field: Field) -> str:
        if isinstance(field.type, Part):
            name = field.type.name
            return f"{name}.LAYOUT" if field.type.kind == "block" else constant(name)
        if field.fixed or field.type is None:
            return self._fixed(field)
        return f"lists.{constant(field.type.name)}"

    def _fixed(self, field: Field) -> str:
        arguments = [repr(field.fixed)]
        if isinstance(field.type, CodeList) and field.type.enum:
            arguments = [f"{field.type.enum}.{constant(field.fixed)}"]
        elif isinstance(field.type, Scalar) and field.type.kind == "integer":
            arguments = [str(field.row.integer("fixed"))]
        elif isinstance(field.type, Scalar) and field.type.kind == "boolean":
            arguments = [field.fixed.title()]
        if field.row["retired"]:
            arguments.append(f"retired=lists.RETIRED_{constant(field.row['retired'])}")
        former = [
            f"{row['formerly']!r}: lists.RETIRED_{constant(name)}"
            for name, row in self.words.retirements.items()
            if row["now"] == field.fixed and field.request
        ]
        if former:
            arguments.append(f"former={{{', '.join(former)}}}")
        return f"Fixed({', '.join(arguments)})"


def _call(call: Call) -> str:
    arguments = [call.rule.name, repr(call.on)]
    arguments += [f"at={call.row['at']!r}"] if call.is_check else []
    arguments += [f"using={sequence(list(call.using))}"] if call.using else []
    arguments += ["reference=True"] if call.rule.takes_reference else []
    arguments += ["each=True"] if call.each else []
    cls = "Check" if call.is_check else "Step"
    return f"{cls}({', '.join(arguments)}, source={call.row['source']!r})"
