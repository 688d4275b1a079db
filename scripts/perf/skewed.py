"""Data that is unlike LUBM: skewed degrees, thousands of predicates and long literals."""

import itertools
import random
from pathlib import Path

NODES, PREDICATES, TRIPLES = 200_000, 3_000, 2_000_000

# Joins through the hubs, each with a rare pattern or a filter that an estimate can miss.
HUB_QUERIES = {
    "triangle": "?a :p0 ?b . ?b :p0 ?c . ?a :p0 ?c",
    "optional-triangle": "?a :p0 ?b OPTIONAL { ?b :p1 ?c . ?c :p2 ?a }",
    "optional-rare": "?a :p0 ?h OPTIONAL { ?b :p1 ?h . ?b :p900 ?z }",
    "optional-path": "?a :p0 ?h OPTIONAL { ?b :p1 ?h ; :p2 ?c . ?c :p2000 ?z . ?a :p4 ?w }",
    "optional-filter": "?a :p0 ?h OPTIONAL { ?b :p1 ?h ; :p5 ?n FILTER(?n = 777) }",
    "number-filter": "?a :p0 ?h ; :p5 ?n . ?b :p1 ?h ; :p12 ?m FILTER(?n = 777)",
    "text-filter": "?a :p0 ?h . ?b :p1 ?h ; :p3 ?t FILTER(STRSTARTS(?t, '1999 '))",
    "iri-filter": "?a :p0 ?h . ?b :p1 ?h FILTER(?b = <http://example.org/node/77>)",
    "rare-ends": "?a :p700 ?b . ?b :p0 ?h . ?c :p1 ?h ; :p2 ?d . ?d :p800 ?e",
    "unions": "{ ?a :p0 ?h } UNION { ?a :p1 ?h } { ?b :p2 ?h } UNION { ?b :p4 ?h } ?b :p1500 ?z",
}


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


def prepare(folder: Path) -> tuple[str, str]:
    """Writes the data and the hub queries into `folder`, and returns their names there."""
    data, queries = folder / "skewed.nt", folder / "hubs"
    if not data.exists():
        write(data.with_suffix(".partial"))
        data.with_suffix(".partial").rename(data)
    queries.mkdir(exist_ok=True)
    for name, body in HUB_QUERIES.items():
        text = f"PREFIX : <http://example.org/>\nSELECT * {{ {body} }}\n"
        (queries / f"{name}.rq").write_text(text)
    return data.name, queries.name
