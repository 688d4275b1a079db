# What bad estimates cost, and how much of BE-tree's gain rests on them: `optbench run estimates`.
datasets: [{ lubm: 13 }]
queries: be-tree-lubm
engines:
  - { name: base, engine: betree:variant=base, options: &estimators { estimator: [true, sampling, characteristic-sets, independence] } }
  - { name: tt, engine: betree:variant=tt, options: *estimators }
  - { name: full, engine: betree:variant=full, options: *estimators }
  - { name: hybrid, engine: hybrid, options: *estimators }
answers: count
repetitions: 6
timeout: 60s # the warm-up of `true` counts every cardinality
memory: 4GB
