"""Packs reproduced papers into results/papers, without the texts that no table or figure needs."""

import argparse
import csv
import io
import json
import sys
import tarfile
from pathlib import Path

PAPERS = Path(__file__).parents[2] / "results" / "papers"
DROPPED = ["plan", "operators", "checked", "digest", "differing_rows"]
CURVES = ["first_rows_ns", "percent_rows_ns", "percent_rows_triples"]

csv.field_size_limit(sys.maxsize)


def without_plans(path: Path, has_curves: bool) -> str:
    text = io.StringIO()
    with path.open(newline="") as lines:
        samples = csv.DictReader(lines)
        writer = csv.DictWriter(text, samples.fieldnames or [], lineterminator="\n")
        writer.writeheader()
        blanks = dict.fromkeys(DROPPED if has_curves else DROPPED + CURVES, "")
        writer.writerows(sample | blanks for sample in samples)
    return text.getvalue()


def without_query_texts(path: Path) -> str:
    manifest = json.loads(path.read_text())
    for task in manifest["experiment"]["tasks"]:
        for query in task["queries"]:
            query["text"] = ""
    return json.dumps(manifest)


def keep(folder: Path) -> None:
    paper = (folder / "paper.json").read_text()
    files = {folder / "paper.json": paper}
    for path in [*folder.glob("*/facts.json"), *folder.glob("*/openings.csv")]:
        files[path] = path.read_text()
    for path in folder.glob("*/run.json"):
        files[path] = without_query_texts(path)
    for path in folder.glob("*/measurements.csv"):
        files[path] = without_plans(path, has_curves="percent_rows" in paper)
    PAPERS.mkdir(parents=True, exist_ok=True)
    with tarfile.open(PAPERS / f"{folder.name}.tar.xz", "w:xz") as archive:
        for path, text in sorted(files.items()):
            member = tarfile.TarInfo(str(path.relative_to(folder.parent)))
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reproduction", type=Path, help="such as runs/reproduce-paper")
    papers = list(parser.parse_args().reproduction.glob("*/paper.json"))
    if not papers:
        parser.error("the folder has no paper; name one that `optbench reproduce` wrote")
    for paper in papers:
        keep(paper.parent)


if __name__ == "__main__":
    main()
