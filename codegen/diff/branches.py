"""Telling which branch of a template is meant as which branch of the spec."""

from itertools import combinations

from attrs import evolve

from codegen.diff.forms import Code, Object, Values, listed, only, quoted, values_of


def factored(branches: list[Object], tag: str | None) -> list[Object]:
    """Branches that differ in one member only, as one branch that chooses inside that member."""
    found: list[Object] = []
    for branch in branches:
        for index, other in enumerate(found):
            if branch.members.keys() != other.members.keys() or branch.limits != other.limits:
                continue
            unlike = [name for name, each in branch.members.items() if each != other.members[name]]
            name = unlike[0] if unlike else next(iter(branch.members), None)
            if name is None:
                break
            one, two = other.members[name], branch.members[name]
            if len(unlike) < 2 and tag not in unlike and evolve(two, form=one.form) == one:
                form = one.form + tuple(each for each in two.form if each not in one.form)
                found[index] = evolve(
                    other, members={**other.members, name: evolve(one, form=form)}
                )
                break
        else:
            found.append(branch)
    return found


def tags(branch: Object, tag: str | None) -> frozenset[Code]:
    """The values that a branch has for a tag, retired ones too."""
    form = branch.members[tag].form if tag and tag in branch.members else ()
    return values_of(form).union(*(each.codes.rows for each in only(Values, form) if each.codes))


def tag_of(branches: list[Object]) -> str | None:
    """The member whose value tells apart the branches that have it, such as an ID source."""
    wide = [branch for branch in branches if len(branch.members) > 1]
    for name in dict.fromkeys(name for branch in wide for name in branch.members):
        values = [tags(branch, name) for branch in wide if name in branch.members]
        apart = all(one.isdisjoint(other) for one, other in combinations(values, 2))
        if len(values) > 1 and all(values) and apart:
            return name
    return None


def paired(ours: list[Object], theirs: list[Object], tag: str | None) -> list[tuple[int, int]]:
    """Which branches are meant as each other: by their tag, else the most alike first."""
    every = [(one, two) for one in range(len(ours)) for two in range(len(theirs))]
    if len(every) == 1:
        return every
    pairs = [(one, two) for one, two in every if tags(ours[one], tag) & tags(theirs[two], tag)]
    likeness = {(one, two): _likeness(ours[one], theirs[two], tag) for one, two in every}
    for one, two in sorted(every, key=likeness.__getitem__, reverse=True):
        if likeness[one, two] and all(one != first and two != second for first, second in pairs):
            pairs.append((one, two))
    return pairs


def _likeness(ours: Object, theirs: Object, tag: str | None) -> float:
    shared = ours.members.keys() & theirs.members.keys()
    equal = {name for name in shared if ours.members[name].form == theirs.members[name].form}
    names = ours.members.keys() | theirs.members.keys()
    if tags(ours, tag) and tags(theirs, tag):
        return float(names - equal == {tag} and not ours.retired)
    return (len(shared) + len(equal)) / len(names) if names else 1


def branch_name(branch: Object, tag: str | None) -> str:
    marks = [
        f"{name} {listed(sorted(map(quoted, values)))}"
        for name in branch.members
        if (values := tags(branch, name)) and (name == tag or (not tag and len(values) == 1))
    ]
    return listed(marks or branch.members) or "an object with no fields"
