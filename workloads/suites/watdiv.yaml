# WatDiv's basic templates, and our OPTIONAL and UNION forms of them: `optbench run watdiv`.
datasets:
  - watdiv: 5
queries:
  - { file: watdiv-basic, instances: 3 }
  - { file: watdiv-optional, instances: 3 }
  - { file: watdiv-union, instances: 3 }
engines: [native, betree, lbr, sqgm, hybrid, oxigraph]
repetitions: 3
timeout: 30s # enough for Oxigraph, which confirms the answers
memory: 4GB
