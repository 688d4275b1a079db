# How much of MQO's gain rests on estimates, in its paper's default setting: `optbench run estimates-mqo`.
datasets: [{ lubm: 14, extended: true }]
queries: [{ name: batch, planted: {} }]
engines:
  - { name: none, engine: mqo:variant=none, options: &estimators { estimator: [true, sampling, characteristic-sets, independence] } }
  - { name: full, engine: mqo, options: *estimators }
  - { name: direct, engine: mqo:variant=direct, options: *estimators }
witnesses: [duckdb]
answers: count
repetitions: 12
timeout: 60s # the warm-up of `true` counts every cardinality
memory: 4GB
