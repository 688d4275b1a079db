# A query for each feature of SPARQL: `optbench run features`, or with `--data FILE` on your own data.
datasets:
  - bsbm: 600
queries: features
engines: [native, hybrid, oxigraph]
repetitions: 3
timeout: 30s # enough for Oxigraph, which confirms the answers
memory: 4GB
