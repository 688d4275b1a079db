"""Tables and numbers, as the manual writes them."""

from collections.abc import Iterable


def table(header: list[str], rows: Iterable[list[str]], numeric: Iterable[int] = ()) -> str:
    """The columns with the `numeric` indexes are set flush right."""
    right = set(numeric)
    rule = "|" + "|".join("--:" if index in right else "---" for index in range(len(header))) + "|"
    head, *body = ("| " + " | ".join(cells) + " |" for cells in [header, *rows])
    return "\n".join([head, rule, *body])


def factor(value: float) -> str:
    """The machine's noise leaves two digits that mean anything."""
    if value >= 9.95:
        return f"{value:,.0f}×"
    return f"{value:.1f}×" if value >= 0.995 else f"{value:.2f}×"
