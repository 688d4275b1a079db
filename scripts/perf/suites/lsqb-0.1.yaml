# Three of LSQB's queries at scale factor 0.1.
datasets: ../../../../shared/real/lsqb/data.nt.zst
queries:
  file: ../../../../shared/real/lsqb/queries.tsv
  counts: ../../../../shared/real/lsqb/counts.tsv
engines: [hybrid, "hybrid:off=split-to-intersect", virtuoso, duckdb, fluree]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 10s
