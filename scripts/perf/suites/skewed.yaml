# Joins through hubs, and generated queries that were kept out of tuning.
datasets: skewed:200
queries:
  - { file: skewed-hubs, family: hubs }
  - { generate: 100, seed: 20261, filters: true, family: generated }
engines: [hybrid, virtuoso]
answers: count
verify: rows
threads: 2
repetitions: 3
timeout: 10s
