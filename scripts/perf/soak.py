"""Keeps `optbench serve` busy with many clients, of whose requests some are bad or dropped.

Each whole answer is held against Oxigraph's. It fails on a wrong answer, on a crash, and if the
server's memory in the last third of the time is over a fifth above that in the first.
"""

import argparse
import contextlib
import http.client
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode, urlsplit

DATA = "lubm:1"
QUERIES = 60
HEADERS = {"Content-Type": "application/sparql-query", "Accept": "text/tab-separated-values"}
BAD_QUERIES = [b"SELECT", b"ASK { ?s ?p '\xff' }", b"SELECT * " + b"{" * 5000, b"CLEAR ALL"]
# The first has rows to send at once, and the second never has any.
ENDLESS_QUERIES = [
    "SELECT * { ?a ?b ?c . ?d ?e ?f }",
    "SELECT * { ?a ?b ?c . ?d ?e ?f FILTER(STRLEN(CONCAT(STR(?c), STR(?f))) < 0) }",
]

Cases = list[tuple[bytes, list[bytes]]]


def rows(answer: bytes) -> list[bytes]:
    return sorted(answer.splitlines())


def make_cases(program: Path) -> Cases:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--data", DATA, "--out", folder]
        subprocess.run([program, "generate", "queries", f"--count={QUERIES}", *options], check=True)
        subprocess.run([program, "query", "--engine=oxigraph", *options, folder], check=True)
        queries = sorted(Path(folder).glob("*.rq"))
        return [
            (path.read_bytes(), rows(path.with_suffix(".tsv").read_bytes())) for path in queries
        ]


def drop(port: int, chance: random.Random) -> None:
    """Leaves in the middle of a request, of an evaluation or of an answer."""
    target = "/sparql?" + urlencode({"query": chance.choice(ENDLESS_QUERIES)})
    request = f"GET {target} HTTP/1.1\r\nHost: soak\r\n\r\n".encode()
    with socket.create_connection(("127.0.0.1", port)) as connection:
        connection.sendall(request[: chance.choice([20, len(request), len(request)])])
        connection.settimeout(0.2)
        with contextlib.suppress(TimeoutError):
            connection.recv(4096)


def client(port: int, cases: Cases, seed: int, deadline: float) -> Counter[str]:
    chance, outcomes = random.Random(seed), Counter[str]()
    connection = http.client.HTTPConnection("127.0.0.1", port)
    while time.monotonic() < deadline:
        lot = chance.random()
        if lot < 0.03:
            drop(port, chance)
            outcomes["dropped"] += 1
            continue
        query, expected = (chance.choice(BAD_QUERIES), None) if lot < 0.1 else chance.choice(cases)
        connection.request("POST", "/sparql", query, HEADERS)
        reply = connection.getresponse()
        answer = reply.read()
        if expected is None:
            outcomes["refused" if reply.status == 400 else "wrong"] += 1
        else:
            outcomes["right" if reply.status == 200 and rows(answer) == expected else "wrong"] += 1
    return outcomes


def megabytes(process: int) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0]) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("target/release/optbench"))
    parser.add_argument("--clients", type=int, default=64)
    parser.add_argument("--seconds", type=int, default=600)
    options = parser.parse_args()
    cases = make_cases(options.program)

    command = [options.program, "serve", "--port=0", f"--data={DATA}"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        assert server.stdout
        port = urlsplit(server.stdout.readline().split()[-1]).port
        assert port
        deadline, memory = time.monotonic() + options.seconds, []
        with ThreadPoolExecutor(options.clients) as pool:
            seeds = range(options.clients)
            clients = [pool.submit(client, port, cases, seed, deadline) for seed in seeds]
            while time.monotonic() < deadline:
                time.sleep(0.25)
                memory.append(megabytes(server.pid))
        outcomes = sum((client.result() for client in clients), Counter[str]())
    finally:
        server.kill()

    third = len(memory) // 3
    peaks = [max(memory[start : start + third]) for start in (0, third, 2 * third)]
    print(
        ", ".join(f"{outcomes[kind]:,} {kind}" for kind in ["right", "refused", "dropped", "wrong"])
    )
    print("Peak memory in each third:", ", ".join(f"{peak:.0f} MB" for peak in peaks))
    sys.exit(outcomes["wrong"] > 0 or peaks[2] > 1.2 * peaks[0])


if __name__ == "__main__":
    main()
