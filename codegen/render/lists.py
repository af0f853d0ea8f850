"""`upi_gen/products/lists.py`: the code lists and types, as kinds that the wire can read."""

from codegen.naming import constant
from codegen.render import heading, sequence
from codegen.render.codes import current_values, enums
from codegen.vocabulary import CodeList, Scalar, Vocabulary


def render_lists(words: Vocabulary) -> str:
    text = heading("spec/code-lists.csv and spec/types.csv", "What each kind of field may hold.")
    modules = [codes.name for codes in words.lists.values() if codes.own_table]
    text += f"from upi_gen.codes import {', '.join([*enums(words), *modules])}\n"
    text += (
        "from upi_gen.wire.kinds import Codes, Date, Integer, ListOf, Number, Retirement, Text\n\n"
    )
    for name, row in words.retirements.items():
        arguments = f"{row.required('date')!r}, {row.required('successor')!r}"
        text += f"RETIRED_{constant(name)} = Retirement({arguments})\n"
    text += "\n" + "".join(f"{constant(n)} = {_codes(each)}\n" for n, each in words.lists.items())
    # A boolean field is always fixed, so it needs no kind of its own.
    scalars = [each for each in words.scalars.values() if each.kind != "boolean"]
    return text + "\n" + "".join(f"{constant(each.name)} = {_scalar(each)}\n" for each in scalars)


def _scalar(scalar: Scalar) -> str:
    row = scalar.row
    if scalar.kind == "text":
        return f"Text({row['pattern']!r}, {scalar.name!r})" if row["pattern"] else "Text()"
    if scalar.kind == "date":
        return f"Date({row.day('minimum')!r}, {row.day('maximum')!r})"
    if scalar.item:
        return f"ListOf({constant(scalar.item.name)}{', unique=False' * bool(row['repeats'])})"
    arguments = [str(row.integer("minimum")), str(row.integer("maximum"))]
    arguments += ["nonzero=True"] if row["nonzero"] else []
    if scalar.kind == "number" and (row["digits"] or row["places"]):
        arguments += [f"{column}={row.integer(column)}" for column in ("digits", "places")]
    return f"{scalar.kind.title()}({', '.join(arguments)})"


def _codes(codes: CodeList) -> str:
    values = [f"{constant(each.name)}.values" for each in codes.includes]
    if codes.own:
        values.append(f"{codes.name}.VALUES" if codes.own_table else current_values(codes))
    values = [each for each in values if each != "()"] or ["()"]
    whole = values[0] if len(values) == 1 else sequence([f"*{each}" for each in values])
    arguments = [repr(codes.name), whole, *filter(None, [codes.enum])]
    retired = [
        f"{value!r}: RETIRED_{constant(row['retired'])}"
        for value, row in codes.rows.items()
        if row["retired"]
    ]
    if retired:
        arguments.append(f"retired={{{', '.join(retired)}}}")
    return f"Codes({', '.join(arguments)})"
