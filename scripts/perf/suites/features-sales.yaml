# A query for each feature of SPARQL, on skewed data, on which nothing was tuned.
datasets: sales:600
queries: features
engines: [hybrid, virtuoso]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 10s
