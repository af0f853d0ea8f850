"""A problem's message for a person who sees its place beside it."""

from upi_gen.problems import Problem


def brief(found: Problem) -> str:
    """The message less its path, and less the possible values if the hint has the nearest.

    >>> brief(Problem("unknown_field", "/Derived", ": object instance has properties", None))
    'object instance has properties'
    """
    message = found.message.removeprefix(f"{found.path}: ").removeprefix("Error: ")
    message = message.removeprefix(f"{found.path.rpartition('/')[0]}: ")
    if found.code == "not_in_list" and found.hint:
        return message.rpartition(" (possible values")[0] or message
    return message
