"""The tables and pictures that are made from the reports of results/papers."""

import csv
import json
from collections import Counter
from pathlib import Path

from markdown import table

TITLES = {"be-tree": "BE-tree", "lbr": "LBR", "sqgm": "SQGM", "opt-plus": "OPT+", "mqo": "MQO"}
VERDICTS = ["holds", "does-not-hold", "inconclusive", "not-testable", "not-run"]
PICTURES = {
    "be-tree.svg": "be-tree/figures/figure-10a.svg",
    "lbr.svg": "lbr/figures/times.svg",
    "sqgm.svg": "sqgm/figures/figure-6.svg",
    "opt-plus.svg": "opt-plus/figures/figure-4.svg",
    "mqo.svg": "mqo/figures/figure-12-on-jena.svg",
    "twelve-queries.svg": "comparison/figures/twelve-queries.svg",
}
CHECKS = {"checked": "in full", "checked only in part": "rows counted", "not checked": "not all"}


def read_csv(path: Path) -> list[dict[str, str]]:
    """Takes off the apostrophe that keeps a spreadsheet from reading a formula."""
    with path.open(newline="") as lines:
        rows = list(csv.DictReader(lines))
    return [{key: value.removeprefix("'") for key, value in row.items()} for row in rows]


def tally(folder: Path) -> str:
    def row(paper: str) -> list[str]:
        claims = read_csv(folder / paper / "claims.csv")
        counts = Counter(claim["verdict"] for claim in claims)
        cells = {verdict: str(counts[verdict]) for verdict in VERDICTS}
        sizes = [claim["magnitude"] for claim in claims if claim["verdict"] == "holds"]
        if smaller := sizes.count("does-not-hold"):
            cells["holds"] += f" ({smaller} smaller)"
        scale = json.loads((folder / paper / "paper.json").read_text())["scale"]
        link = f"[{TITLES[paper]}](verdicts.md#{TITLES[paper].lower().rstrip('+')})"
        return [link, f"`{scale}`", *cells.values()]

    return table(["Paper", "Scale", *(f"`{v}`" for v in VERDICTS)], map(row, TITLES), range(2, 7))


def verdicts(folder: Path) -> str:
    """Each reason and each note becomes a numbered remark below the table."""
    remarks: list[str] = []
    lines = []
    for claim in read_csv(folder / "claims.csv"):
        if claim["verdict"] == "not-run":
            continue
        texts = [text for text in [claim["cause"], claim["note"]] if text]
        remarks += [text for text in texts if text not in remarks]
        verdict = claim["verdict"] + (f" on {claim['broken_by']}" if claim["broken_by"] else "")
        lines.append(
            [
                claim["claim"],
                f"{claim['system']}; {claim['data']}",
                claim["paper_value"],
                claim["measured"],
                verdict.replace("*", "\\*"),
                claim["magnitude"],
                CHECKS.get(claim["check"], ""),
                ", ".join(str(remarks.index(text) + 1) for text in texts),
            ]
        )
    header = ["Claim", "Ran on", "In the paper", "Here", "Verdict", "Size", "Check", "Remark"]
    numbered = (f"{number}. {text}" for number, text in enumerate(remarks, 1))
    return table(header, lines) + "\n\n" + "\n".join(numbered)


def techniques(folder: Path) -> str:
    tables = folder / "comparison" / "tables"
    shapes = {"all": "All", "plain": "No OPTIONAL or UNION", "flat": "Flat OPTIONALs"}
    shapes |= {"nested": "Nested OPTIONALs", "UNION": "UNION"}
    names = {"wikidata-sample": "WDBench", "sf0.003": "LSQB"}
    rows = [
        row
        for name in ["wdbench", "lsqb", "techniques"]
        for row in read_csv(tables / f"{name}.csv")
    ]
    engines = [key for key in rows[0] if key not in ["data", "shape", "queries", "legend"]]

    def time(text: str) -> str:
        """The report explains the marks of a time. Here only the fastest is marked."""
        bare = text.lstrip("†‡?¶§#*")
        return f"**{bare}**" if "*" in text else bare

    lines = [
        [names.get(row["data"], row["data"]), shapes[row["shape"]], row["queries"]]
        + [time(row[engine]) for engine in engines]
        for row in rows
        if row["shape"] in shapes
    ]
    *queries, means = read_csv(tables / "orders.csv")
    spreads = [time(means[engine]) for engine in engines]
    lines.append(["LUBM", "The worst order over the best", str(len(queries)), *spreads])
    return table(["Data", "Shape", "Queries", *engines], lines, range(2, 3 + len(engines)))


def twelve_queries(folder: Path) -> str:
    times: dict[str, dict[str, str]] = {}
    for experiment in ["spark", "shapes"]:
        for row in read_csv(
            next((folder / "comparison" / experiment).glob("tables/medians-*.csv"))
        ):
            if row["query"].startswith(("q1.", "q2.")):
                is_timed = row["status"] == "ok"
                text = (
                    f"{float(format(float(row['median_ns']) / 1e6, '.2g')):,g}"
                    if is_timed
                    else row["status"]
                )
                times.setdefault(row["engine"], {})[row["query"]] = text
    times["spark"] = times.pop("spark")
    queries = list(times["hybrid"])
    lines = ([f"`{engine}`", *(row[query] for query in queries)] for engine, row in times.items())
    return table(["In ms", *queries], lines, range(1, 13))


def blocks(folder: Path) -> dict[str, str]:
    """`folder` holds the drawn report of each paper."""
    tables = {f"verdicts on {paper}": verdicts(folder / paper) for paper in TITLES}
    return tables | {
        "tally": tally(folder),
        "techniques": techniques(folder),
        "twelve queries": twelve_queries(folder),
    }
