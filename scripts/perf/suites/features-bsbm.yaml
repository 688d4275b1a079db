# A query for each feature of SPARQL, on five million triples.
datasets: bsbm:14000
queries: features
engines: [hybrid, virtuoso]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 10s
