# A query for each feature of SPARQL, on a real vocabulary of units.
datasets: ../../../../shared/real/qudt/units.ttl.gz
queries: features
engines: [hybrid, virtuoso, fluree]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 2s
