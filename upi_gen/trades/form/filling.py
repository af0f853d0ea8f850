"""Filling in a product's form from the cells of one row."""

from collections.abc import Sequence

from upi_gen.codes.glossary import GLOSSARY
from upi_gen.problems import Problem, problem, quote
from upi_gen.reference import Json
from upi_gen.trades import notation
from upi_gen.trades.cells import UnreadableError, either, words_of
from upi_gen.trades.form.nodes import Box, Fork, Node, Section, Tagged, places
from upi_gen.trades.form.sources import Candidate, fits, in_capitals, only_fitting
from upi_gen.trades.headings import ASSET_TYPE, BASKET, CHARACTERISTIC, SINGLE, SOURCE, Column
from upi_gen.trades.notation import Notation
from upi_gen.trades.trade import Cell
from upi_gen.wire.kinds import (
    Codes,
    Date,
    Fixed,
    Integer,
    Kind,
    ListOf,
    Number,
    Text,
    listed,
    not_listed,
)
from upi_gen.wire.shape import allowed


class Filling:
    """One row on its way to a request.

    A value that is merely wrong is passed on for the rules to refuse in the DSB's words. The
    `problems` here are those that only a row can have.
    """

    def __init__(self, cells: dict[Column, Cell], written: Notation) -> None:
        self.cells = cells
        self.written = written
        self.problems: list[Problem] = []
        self.notices: list[Problem] = []
        self.places: dict[str, tuple[Column, ...]] = {}
        """The columns that could fill each path of the request, whether or not one did."""
        self.used: set[int] = set()
        self.gaps: list[str] = []
        """The paths that a problem here has left empty. The rules need not report them again."""

    def section(self, section: Section, path: str, source: str | None = None) -> Json:
        """An object's JSON. `source` is that of its ID, if that has been worked out already."""
        wire: Json = {}
        for key, (identifier, origin) in section.identifiers.items():
            if self._text(identifier.columns) and not self._text(origin.columns):
                wire[key + SOURCE] = source or self._infer_source([section], key, path)[1]
                if wire[key + SOURCE] is None:
                    self.gaps += [f"{path}/{key}", f"{path}/{key}{SOURCE}"]
        for key, (member, node) in section.members.items():
            here = f"{path}/{key}"
            if isinstance(node, Box):
                if text := self._take(node.columns, here):
                    self._fill_box(section, key, text, wire, path)
                elif member.required and isinstance(node.kind, Fixed):
                    wire.setdefault(key, node.kind.wire)
            elif member.required or self._touched(node):
                wire[key] = self._node(node, here)
        return wire

    def _node(self, node: Section | Tagged | Fork, path: str) -> object:
        if isinstance(node, Section):
            return self.section(node, path)
        found = self._tagged(node, path) if isinstance(node, Tagged) else self._fork(node, path)
        if found is None:
            self.gaps.append(path)
            # With no branch, there is no telling which of these cells have a place.
            self.used.update(self.cells[each].position for each in node.columns & self.cells.keys())
        return found

    def _fork(self, fork: Fork, path: str) -> object:
        # A chooser's path is that of all that it holds, so its own cell is found under a slash.
        text = self._take(fork.chooser, f"{path}/") if fork.chooser else ""
        if text:
            names: Sequence[str] = fork.words.meanings(text)
        else:
            names = [name for name, each in fork.sections.items() if self._touched(each)]
        if len(names) == 1:
            return self._branch(fork, names[0], text, path)
        if not fork.chooser:
            self.problems.append(self._no_one_branch(fork, path, several=bool(names)))
        elif text:
            name = fork.chooser[0].name
            label = GLOSSARY[name].label if name in GLOSSARY else name
            self.problems.append(not_listed(str(text), path, label, fork.branches))
        else:
            missing = problem(
                "missing_field", f"/{fork.chooser[0].name}", hint=_how_to_choose(fork)
            )
            self.problems.append(missing.at(path))
        return None

    def _branch(self, fork: Fork, name: str, text: str, path: str) -> object:
        branch = fork.branches[name]
        twin = next((each for each, own in fork.branches.items() if own == name), None)
        # A record says in a field of its own whether its kind of underlier is single or a basket.
        kinds = [each for each in fork.chooser if each.name.endswith(ASSET_TYPE)]
        count = self._cell(tuple(Column(each.block, CHARACTERISTIC) for each in kinds))
        said = count.text.casefold() if count else ""
        if twin and isinstance(branch, Section) and not self._touched(branch):
            if said != BASKET:
                hint = f"Fill in its underlier, or give {quote(twin)}"
                self.problems.append(problem("nothing_chosen", path, hint=hint, field=quote(text)))
                return None
            branch = name
        if count and said == (SINGLE if isinstance(branch, Section) else BASKET):
            self.used.add(count.position)
        return self.section(branch, path) if isinstance(branch, Section) else branch

    def _no_one_branch(self, fork: Fork, path: str, *, several: bool) -> Problem:
        firsts = {name: next(places(branch))[0] for name, branch in fork.sections.items()}
        self.places[path] = tuple(column for columns in places(fork) for column in columns)
        ways = " or ".join(f"{name.lower()} ({column.name})" for name, column in firsts.items())
        code = "several_branches" if several else "missing_field"
        return problem(code, path, hint=f"State it in one way: {ways}")

    def _tagged(self, tagged: Tagged, path: str) -> object:
        tags = [(each, box) for each in tagged.branches if (box := each.box(tagged.tag))]
        here, key = f"{path}/{tagged.tag}", tagged.tag.removesuffix(SOURCE)
        values = tuple(value for _, box in tags for value in allowed(box.kind))
        if text := self._take(tags[0][1].columns, here):
            for branch, box in tags:
                if isinstance(box.kind, Codes | Fixed) and words_of(box.kind).meanings(text):
                    return self.section(branch, path)
            label = tags[0][0].members[tagged.tag][0].label
            self.problems.append(not_listed(str(text), here, label, values))
        elif key in tags[0][0].identifiers:
            meant, source = self._infer_source([branch for branch, _ in tags], key, path)
            return meant and self.section(meant, path, source)
        else:
            hint = f"Give one of {listed(values)}"
            self.problems.append(problem("missing_field", here, hint=hint))
        return None

    def _infer_source(
        self, branches: Sequence[Section], key: str, path: str
    ) -> tuple[Section | None, str | None]:
        """The branch and the source that a row's ID fits."""
        candidates: dict[Candidate, Section] = {}
        here = f"{path}/{key}"
        identifier, origin = branches[0].identifiers[key]
        self.places[here] = identifier.columns
        for branch in branches:
            identifier, origin = branch.identifiers[key]
            if text := self._text(identifier.columns):
                self.places[here] = identifier.columns
                # A retired source is still the one that such an ID is from.
                sources = [origin.kind.wire] if isinstance(origin.kind, Fixed) else None
                for source in sources or allowed(origin.kind):
                    candidates[Candidate(str(source), identifier.kind, text)] = branch
        if not candidates:
            self.problems.append(problem("missing_field", here))
            return None, None
        try:
            found = only_fitting(list(candidates), origin.columns[0])
        except UnreadableError as error:
            self.problems.append(error.problem.at(here))
            return None, None
        return candidates[found], found.source

    def _fill_box(self, section: Section, key: str, text: str, wire: Json, path: str) -> None:
        member, box = section.members[key]
        assert isinstance(box, Box)
        try:
            if key in section.terms and (tenor := notation.split_tenor(text)):
                unit = section.terms[key][1]
                wire[unit.columns[0].name] = self._unit(text, tenor[1], unit)
                text = tenor[0]
            source = None
            if key in section.identifiers:
                stated = self._text(section.identifiers[key][1].columns).upper()
                source = stated or wire.get(key + SOURCE) or ""
                self._refuse_rivals(section, box, text, source)
            wire[key] = self.value(box.kind, text, f"{path}/{key}", source)
        except UnreadableError as error:
            self.problems.append(error.problem.at(f"{path}/{member.name}"))
            wire[key] = None
            self.gaps.append(f"{path}/{key}")
            if key in section.terms and not self._text(section.terms[key][1].columns):
                self.gaps.append(f"{path}/{section.terms[key][1].columns[0].name}")

    def _refuse_rivals(self, section: Section, box: Box, text: str, source: str) -> None:
        """An ID's record name may hold a description, or the other half of a pair, but no rival."""
        stated = {self._text(each.columns).casefold() for each, _ in section.identifiers.values()}
        for cell in filter(None, map(self.cells.get, box.columns)):
            if cell.text.casefold() not in stated and fits(Candidate(source, box.kind, cell.text)):
                self.used.add(cell.position)
                details = {"other": quote(cell.text), "heading": quote(cell.heading)}
                raise UnreadableError("conflicting_cells", text, None, **details)

    def _unit(self, tenor: str, text: str, box: Box) -> str:
        """The unit of a tenor in one cell, which a cell of its own must agree with."""
        assert isinstance(box.kind, Codes | Fixed)
        words = words_of(box.kind)
        unit = words.read(text)
        if unit not in words.values:
            hint = f"Its unit must be {either(words.values)}"
            raise UnreadableError("unreadable_cell", tenor, hint, expected="a tenor")
        if (other := self._cell(box.columns)) and words.read(other.text) != unit:
            details = {"other": quote(other.text), "heading": quote(other.heading)}
            raise UnreadableError("conflicting_cells", tenor, None, **details)
        return unit

    def value(self, kind: Kind, text: str, path: str, source: str | None) -> object:
        """A cell as JSON has it. `source` is that of an ID, and None for any other text."""
        match kind:
            case Fixed(wire=bool()):
                return {"true": True, "false": False}.get(text.lower(), str(text))
            case Integer() | Fixed(wire=int()):
                return notation.read_integer(text)
            case Codes() | Fixed():
                return words_of(kind).read(text)
            case Text():
                return in_capitals(text, kind, source)
            case Number():
                return notation.read_number(text, self.written)
            case Date():
                day = notation.read_date(text, self.written).isoformat()
                if notation.is_serial_date(text):
                    self.notices.append(problem("serial_date", path, value=text, date=day))
                return day
            case ListOf():
                words = words_of(kind.item) if isinstance(kind.item, Codes) else None
                items = notation.split_list(text, words)
                return [self.value(kind.item, item, path, source) for item in items]
        raise NotImplementedError(f"No cell can hold a {type(kind).__name__}")

    def _touched(self, node: Node) -> bool:
        return not self.cells.keys().isdisjoint(node.columns)

    def _cell(self, columns: tuple[Column, ...]) -> Cell | None:
        for column in columns:
            if column in self.cells:
                return self.cells[column]
        return None

    def _text(self, columns: tuple[Column, ...]) -> str:
        cell = self._cell(columns)
        return cell.text if cell else ""

    def _take(self, columns: tuple[Column, ...], path: str) -> str:
        """The text for a place. A record name stands back for the request name."""
        self.places[path] = columns
        text = ""
        for column in columns:
            cell = self.cells.get(column)
            if cell and (not text or cell.text.casefold() == text.casefold()):
                text = text or cell.text
                self.used.add(cell.position)
        return text


def _how_to_choose(fork: Fork) -> str:
    """Where only one branch has fields, filling them chooses it."""
    bare = tuple(name for name, each in fork.sections.items() if not each.columns)
    if bare and len(bare) == len(fork.branches) - 1:
        return f"Fill in its fields, or give {listed(bare)}"
    return f"Give one of {listed(tuple(fork.branches))}"
