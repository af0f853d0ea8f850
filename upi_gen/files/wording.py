"""A problem's message for a person who sees its place beside it."""

from upi_gen.problems import Problem


def brief(found: Problem) -> str:
    """The message less its path, and less the possible values if the hint has the nearest."""
    message = found.message.removeprefix(f"{found.path}: ").removeprefix("Error: ")
    if found.code == "not_in_list" and found.hint:
        return message.rpartition(" (possible values")[0] or message
    return message
