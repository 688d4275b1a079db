name: comparison
title: All engines and installed peers on the same queries
needs: $needs
scales: # tiny, default, paper
  needs:
    - 20 seconds, 1 GB of memory and 0.1 GB of disk
    - 10 minutes, 12 GB of memory and 1 GB of disk
    - 3 hours, 48 GB of memory and 5 GB of disk
  data: ["lubm:1", "lubm:13", "lubm:50"]
  generated: [2, 4, 100]
  timeout: [300ms, 2s, 30s]
  repetitions: [2, 3, 5]
  engines:
    - [hybrid, betree, lbr, sqgm, "optplus:algorithm=nlj", mqo, native, duckdb]
    - &all [hybrid, betree, lbr, sqgm, "optplus:algorithm=nlj", mqo, native, virtuoso, duckdb, jena, sophia, oxigraph]
    - *all
  spark_engines: [[hybrid], [hybrid, spark], [hybrid, spark]]

experiments:
  - name: shapes
    title: By the shape of the query
    suite:
      datasets: $data
      queries: [be-tree-lubm, ill-designed-lubm, { generate: $generated }]
      engines: $engines
      answers: count
      verify: rows
      threads: 2
      memory: 6GB
      timeout: $timeout
      repetitions: $repetitions
    show:
      - { title: "Shapes: time by the shape of the query", kind: shapes }
      - { title: "Twelve queries: hybrid and the fastest peers", kind: bars, queries: ["q1.*", "q2.*"], engines: [hybrid, betree, lbr, virtuoso, duckdb] }

  # It needs a longer limit than the others, and most of a minute to load after each timeout.
  - name: spark
    title: Spark on one machine
    suite:
      datasets: $data
      queries: be-tree-lubm
      engines: $spark_engines
      answers: count
      verify: rows
      threads: 2
      memory: 6GB
      timeout: 15s
      warmups: 0
      repetitions: 2
    show: [{ title: "Spark: the twelve queries", kind: bars, engines: [hybrid, spark] }]
