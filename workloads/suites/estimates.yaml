# What bad estimates cost, and how much of the papers' gains rests on them: `optbench run estimates`.
datasets:
  - lubm: 13
  - { lubm: 5, extended: true }
queries:
  - file: be-tree-lubm
    datasets: lubm:13
    engines: [base, full, hybrid]
  - name: batch
    planted: { queries: 50, seeds: [2, 5, 10] }
    datasets: "lubm:5,extended"
    engines: [no-mqo, mqo]
engines:
  - { name: base, engine: betree:variant=base, options: &estimators { estimator: [true, sampling, characteristic-sets, independence] } }
  - { name: full, engine: betree:variant=full, options: *estimators }
  - { name: hybrid, engine: hybrid, options: *estimators }
  - { name: no-mqo, engine: mqo:variant=none, options: *estimators }
  - { name: mqo, engine: mqo, options: *estimators }
repetitions: 10
timeout: 60s # the warm-up of `true` counts every cardinality
memory: 4GB
