# Patterns of eight nodes in DBLP's graph of coauthors.
datasets: ../../../../shared/real/dblp/data.nt.zst
queries:
  file: ../../../../shared/real/dblp/queries.tsv
  counts: ../../../../shared/real/dblp/counts.tsv
engines: [hybrid, virtuoso, duckdb, fluree]
verify: values # the peers respell numbers
threads: 2
repetitions: 1
timeout: 1s
