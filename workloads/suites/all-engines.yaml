# Every engine and peer on the twelve queries. A peer that is not installed is skipped.
datasets: [lubm:13]
queries: [be-tree-lubm]
engines:
  [hybrid, betree, lbr, sqgm, "optplus:algorithm=nlj", mqo, native, virtuoso, duckdb, spark, jena, sophia, oxigraph]
answers: count
verify: rows
threads: 2
repetitions: 3
timeout: 5s
