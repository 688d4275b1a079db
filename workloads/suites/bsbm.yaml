# BSBM's Explore and Business Intelligence templates: `optbench run bsbm`.
datasets:
  - bsbm: 500
queries:
  - bsbm-explore
  - { file: bsbm-bi, instances: 3 }
engines: [native, betree, lbr, sqgm, hybrid, oxigraph]
repetitions: 3
timeout: 30s # enough for Oxigraph, which confirms the answers
memory: 4GB
