# Counts of patterns with several cycles, which a tree decomposition takes apart.
datasets: ../../../../shared/real/yeast/data.nt.zst
prefixes: { "": "http://example.org/yeast/" }
queries: cycles.tsv
engines: [hybrid, "hybrid:off=stop-at-separator", duckdb]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 2s
