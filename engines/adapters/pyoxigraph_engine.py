"""pyoxigraph as an optbench engine. docs/protocol.md describes the messages."""

import io
import json
import sys
import time
from collections.abc import Iterable
from typing import Any

from pyoxigraph import QueryBoolean, QuerySolutions, RdfFormat, Store, __version__

output = io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8", newline="\n")


def send(**message: Any) -> None:
    print(json.dumps(message), file=output, flush=True)


def send_rows(columns: list[str], rows: Iterable[Any]) -> None:
    send(columns=columns)
    for row in rows:
        print("\t".join("" if term is None else str(term) for term in row), file=output)


def answer(store: Store, text: str, base_iri: str | None) -> None:
    if "SERVICE" in text.upper().split():
        send(unsupported="SERVICE would open a connection")
        return
    start = time.perf_counter_ns()
    result = store.query(text, base_iri=base_iri)
    planning_ns = time.perf_counter_ns() - start
    if isinstance(result, QuerySolutions):
        send_rows([variable.value for variable in result.variables], result)
    elif isinstance(result, QueryBoolean):
        send_rows([], [[]] if result else [])
    else:
        send_rows(["subject", "predicate", "object"], set(result))
    send(done=True, phases_ns={"plan": planning_ns})


def main() -> None:
    store = Store()
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            if request["request"] == "load":
                # The data may have been told to keep bad IRIs.
                store.bulk_load(path=request["data"], format=RdfFormat.N_QUADS, lenient=True)
                send(ready=True, protocol=2, name="pyoxigraph", version=__version__)
            else:
                answer(store, request["text"], request["base_iri"])
        except (OSError, RuntimeError, SyntaxError) as error:
            send(error=str(error))


if __name__ == "__main__":
    main()
