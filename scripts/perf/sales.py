"""Skewed data with numbers, dates and texts, and the queries that a column store is made for."""

import datetime
import random
from collections.abc import Iterator
from pathlib import Path

# Of about eight triples each.
ORDERS = 600_000
XSD = "http://www.w3.org/2001/XMLSchema#"

TYPED_QUERIES = {
    "sum": "SELECT (SUM(?p) AS ?sum) { ?o :price ?p }",
    "sum-of-years": "SELECT (SUM(YEAR(?d)) AS ?sum) { ?o :day ?d }",
    "sum-of-products": "SELECT (SUM(?p * ?n + 1) AS ?sum) { ?o :price ?p ; :units ?n }",
    "number-range": "SELECT (COUNT(*) AS ?n) { ?o :price ?p FILTER(?p >= 100 && ?p < 100.5) }",
    "date-range": """SELECT (SUM(?n) AS ?sum) { ?o :day ?d ; :units ?n
        FILTER(?d >= "2019-03-01"^^xsd:date && ?d < "2019-03-08"^^xsd:date) }""",
    "by-month": "SELECT ?m (COUNT(*) AS ?n) { ?o :day ?d } GROUP BY (MONTH(?d) AS ?m)",
    "by-units": "SELECT ?n (SUM(?p) AS ?sum) { ?o :price ?p ; :units ?n } GROUP BY ?n",
    "top-prices": "SELECT ?p { ?o :price ?p } ORDER BY DESC(?p) LIMIT 10",
    "top-buyers": """SELECT (SUM(?p) AS ?sum) { ?o :buyer ?b ; :price ?p }
        GROUP BY ?b ORDER BY DESC(?sum) LIMIT 10""",
}

# Written to need intersections of long lists, and UNIONs that are more selective than the rest.
JOIN_QUERIES = {
    "same-buyer-and-item": """SELECT * { ?o :replaces ?r ; :buyer ?b ; :item ?i .
        ?other :buyer ?b ; :item ?i }""",
    "common-followers": """SELECT * { ?a :town :town1 ; :follows ?b, ?c .
        ?fan :follows ?b, ?c }""",
    "selective-union": """SELECT * { ?o :buyer ?b ; :item ?i
        { ?o :units 199 } UNION { ?b :town :town899 } }""",
}

# Each holds many times the rows of the data.
PAIRS = "?o :price ?p ; :buyer ?b . ?b :follows ?f . ?f :follows ?g"
LARGE_QUERIES = {
    "sort": f"SELECT ?o ?g ?p {{ {PAIRS} }} ORDER BY ?p ?g ?o OFFSET 1000000000",
    "group": f"""SELECT (COUNT(*) AS ?groups) (SUM(?sum) AS ?all) {{
        SELECT (SUM(?p) AS ?sum) {{ {PAIRS} }} GROUP BY ?o ?g }}""",
}


def triples(orders: int) -> Iterator[str]:
    generator = random.Random(1)
    people, items = orders // 8, orders // 20

    def skewed(size: int) -> int:
        return int(size * generator.random() ** 3)

    words = ["".join(generator.choices("aeioubdgklmnprst", k=3 + n % 7)) for n in range(20_000)]

    def phrase(most: int) -> str:
        return " ".join(words[skewed(len(words))] for _ in range(generator.randint(1, most)))

    for n in range(orders):
        day = datetime.date(2024, 12, 31) - datetime.timedelta(days=skewed(7000))
        price = generator.lognormvariate(4, 1.2) % 100_000
        yield f":order{n} :buyer :person{skewed(people)} ; :item :item{skewed(items)}"
        yield f':order{n} :price {price:.2f} ; :units {1 + skewed(200)} ; :day "{day}"^^xsd:date'
        yield f":order{n} a :Order{skewed(5)}"
        if generator.random() < 0.6:
            yield f':order{n} :note "{phrase(9)}"'
        if generator.random() < 0.1:
            yield f":order{n} :replaces :order{generator.randrange(n + 1)}"
    for n in range(people):
        yield f':person{n} :name "{phrase(3)}" ; :town :town{skewed(900)}'
        for _ in range(1 + skewed(12)):
            yield f":person{n} :follows :person{skewed(people)}"
    for n in range(items):
        yield f':item{n} :label "{phrase(4)}"@en, "{phrase(4)}"@de ; :partOf :item{n // 3}'


def prepare(folder: Path, orders: int = ORDERS) -> str:
    """Writes the data into `folder`, and returns its name there."""
    data = folder / f"sales-{orders}.ttl"
    if not data.exists():
        with data.with_suffix(".partial").open("w") as file:
            file.write(f"@prefix : <http://example.org/> .\n@prefix xsd: <{XSD}> .\n")
            file.writelines(f"{triple} .\n" for triple in triples(orders))
        data.with_suffix(".partial").rename(data)
    return data.name


def write_queries(folder: Path, queries: dict[str, str]) -> str:
    folder.mkdir(exist_ok=True)
    for name, text in queries.items():
        prologue = f"PREFIX : <http://example.org/>\nPREFIX xsd: <{XSD}>\n"
        (folder / f"{name}.rq").write_text(f"{prologue}{text}\n")
    return folder.name
