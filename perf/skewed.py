"""Data that is unlike LUBM: skewed degrees, thousands of predicates and long literals."""

import itertools
import random
from pathlib import Path

NODES, PREDICATES, TRIPLES = 200_000, 3_000, 2_000_000


def zipf(generator: random.Random, size: int, exponent: float) -> list[int]:
    weights = itertools.accumulate(1 / rank**exponent for rank in range(1, size + 1))
    return generator.choices(range(size), cum_weights=list(weights), k=TRIPLES)


def write(path: Path) -> None:
    generator = random.Random(0)
    columns = (
        zipf(generator, NODES, 0.5),
        zipf(generator, PREDICATES, 1),
        zipf(generator, NODES, 0.9),
    )
    with path.open("w") as file:
        for subject, predicate, value in zip(*columns, strict=True):
            if predicate % 7 == 3:
                term = f'"{value} {"lorem ipsum " * (value % 60)}"'
            elif predicate % 7 == 5:
                term = f'"{value}"^^<http://www.w3.org/2001/XMLSchema#integer>'
            else:
                term = f"<http://example.org/node/{value * 7919 % NODES}>"
            file.write(
                f"<http://example.org/node/{subject}> <http://example.org/p{predicate}> {term} .\n"
            )
