# A query for each feature of SPARQL, on the tables of a real forum.
datasets: ../../../../shared/real/stats/data.nt.zst
queries: features
engines: [hybrid, fluree]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 2s
