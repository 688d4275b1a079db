"""Runs optbench's SQL on DuckDB or Spark, behind the engine protocol.

Usage: sql_worker.py duckdb | sql_worker.py spark MASTER
Every query gives one text column, which holds a row of the answer.
"""

import json
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any

Message = dict[str, Any]
# Takes SQL, and gives its rows in batches.
Database = Callable[[str], Iterator[list[Any]]]


def open_duckdb(request: Message) -> Database:
    import duckdb

    connection = duckdb.connect(
        config={
            "threads": request["threads"],
            # Its limit covers only its buffers.
            "memory_limit": f"{request['memory_bytes'] * 3 // 4}B",
            "temp_directory": request["scratch"],
            "autoinstall_known_extensions": False,
        }
    )
    connection.execute("SET enable_progress_bar = false")
    for name, files in request["views"].items():
        connection.read_parquet(files).create_view(name)

    def run(sql: str) -> Iterator[list[Any]]:
        connection.execute(sql)
        while rows := connection.fetchmany(8192):
            yield rows

    return run


def open_spark(request: Message, master: str) -> Database:
    from pyspark.sql import SparkSession

    threads = request["threads"]
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.driver.memory": f"{max(request['memory_bytes'] * 6 // 10 >> 20, 512)}m",
        # The default would refuse answers over 1 GB that the driver has room for.
        "spark.driver.maxResultSize": "0",
        # Without these, joins run in the order written.
        "spark.sql.cbo.enabled": "true",
        "spark.sql.cbo.joinReorder.enabled": "true",
        "spark.sql.warehouse.dir": request["scratch"],
    }
    if master == "local":
        master = f"local[{threads}]"
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
        # The default of 200 partitions is meant for a cluster.
        settings["spark.sql.shuffle.partitions"] = str(2 * threads)
        settings["spark.local.dir"] = request["scratch"]
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    session = (
        SparkSession.builder.master(master)
        .appName("optbench")
        .config(map=dict(settings))
        .getOrCreate()
    )
    for name, files in request["views"].items():
        session.read.parquet(*files).createOrReplaceTempView(name)

    def run(sql: str) -> Iterator[list[Any]]:
        yield session.sql(sql).collect()

    return run


def main() -> None:
    # The libraries, and Spark's JVM, may print to standard output.
    output = os.fdopen(os.dup(1), "w", encoding="utf-8", newline="\n")
    os.dup2(2, 1)
    sys.stdin = open(0, encoding="utf-8")  # noqa: SIM115

    def send(**message: Any) -> None:
        print(json.dumps(message), file=output, flush=True)

    for line in sys.stdin:
        request = json.loads(line)
        try:
            if request["request"] == "load":
                run = (
                    open_duckdb(request)
                    if sys.argv[1] == "duckdb"
                    else open_spark(request, sys.argv[2])
                )
                for statement in request["statements"]:
                    list(run(statement))
                send(ready=True)
            else:
                send(columns=request["columns"])
                for rows in run(request["text"]):
                    output.write("".join([row[0] + "\n" for row in rows]))
                send(done=True)
        except Exception as error:  # noqa: BLE001
            send(error=str(error)[:600])


if __name__ == "__main__":
    main()
