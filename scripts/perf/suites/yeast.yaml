# Subgraph matching on the yeast graph.
datasets: ../../../../shared/real/yeast/data.nt.zst
queries:
  file: ../../../../shared/real/yeast/queries.tsv
  counts: ../../../../shared/real/yeast/counts.tsv
engines: [hybrid, virtuoso, duckdb, fluree]
verify: values # the peers respell numbers
threads: 2
repetitions: 1
timeout: 1s
