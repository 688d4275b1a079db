# Sums, ranges, groups and top-k, which a column store is made for.
datasets: sales:600
queries: sales-typed
engines: [hybrid, duckdb]
verify: values # the peers respell numbers
threads: 2
repetitions: 11
timeout: 10s
