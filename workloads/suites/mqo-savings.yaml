# The multi-query paper's default setting: 4 million triples and 100 queries.
datasets: [{ lubm: 14, extended: true }]
queries:
  - { name: default, planted: {} }
  - { name: nothing-planted, planted: { shared: 0 } }
  - { name: thousand, planted: { queries: 1000 }, engines: [mqo:variant=none, mqo, mqo:variant=direct] }
engines:
  - mqo:variant=none
  - mqo:variant=structure
  - mqo
  - mqo:variant=no-k-means
  - mqo:variant=k-means-only
  - mqo:variant=direct
answers: count
repetitions: 9
