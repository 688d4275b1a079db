# STATS-CEB's joins with ranges.
datasets: ../../../../shared/real/stats/data.nt.zst
queries:
  file: ../../../../shared/real/stats/queries.tsv
  counts: ../../../../shared/real/stats/counts.tsv
engines: [hybrid, virtuoso, duckdb, fluree]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 2s
