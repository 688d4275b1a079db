"""Fluree behind optbench's engine protocol, bulk-loaded into a file-backed and indexed ledger."""

import io
import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import fluree

XSD_STRING = "http://www.w3.org/2001/XMLSchema#string"
ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
output = io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8", newline="\n")


def send(**message: Any) -> None:
    print(json.dumps(message), file=output, flush=True)


def load(request: dict[str, Any]) -> Any:
    folder = Path(tempfile.mkdtemp(dir=request["scratch"]))
    source = request["data"] if os.path.getsize(request["data"]) else None
    ledger = fluree.connect(folder / "database").create("data", source=source)
    if source:
        ledger.index()
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
    send(ready=True, protocol=2, name="fluree", version=fluree.__version__, index_bytes=size)
    return ledger


def term(cell: Any) -> str:
    if cell is None:
        return ""
    if cell[0] == "iri":
        return f"<{cell[1]}>"
    if cell[0] == "bnode":
        return f"_:b{cell[1].encode().hex()}"
    _, lexical, datatype, language = cell
    text = f'"{lexical.translate(ESCAPES)}"'
    if language:
        return f"{text}@{language}"
    return text if datatype in (None, XSD_STRING) else f"{text}^^<{datatype}>"


def answer(ledger: Any, text: str, base_iri: str | None) -> None:
    base = f"BASE <{base_iri}>\n" if base_iri else ""
    # `query` would go on to make Python's values of these cells, which is slow and drops datatypes.
    kind, *result = ledger._run(base + text, "sparql", None, None)
    if kind == "select":
        send(columns=list(result[0]))
        output.writelines("\t".join(map(term, row)) + "\n" for row in result[1])
    elif kind == "ask":
        send(columns=[])
        output.write("\n" if result[0] else "")
    else:
        send(unsupported="its package gives a graph only as JSON-LD")
        return
    send(done=True)


def main() -> None:
    ledger = None
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            if request["request"] == "load":
                ledger = load(request)
            else:
                answer(ledger, request["text"], request["base_iri"])
        except fluree.FlureeError as error:
            send(error=str(error))


if __name__ == "__main__":
    main()
