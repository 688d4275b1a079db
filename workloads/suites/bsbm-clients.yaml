# BSBM's Explore mix from several clients, with both engines behind HTTP: `optbench run bsbm-clients`.
datasets:
  - bsbm: 2785 # about a million triples
queries:
  - { file: bsbm-explore, instances: 50 }
engines: [http:host=hybrid, virtuoso, "virtuoso:plans=fresh", hybrid]
clients: [1, 2, 8]
mixes: 20
repetitions: 5
verify: values # Virtuoso respells numbers and dates
memory: 6GB
