# Whether the order of a query's patterns matters, on a real building.
datasets:
  file: [../../../../shared/real/brick/brick.ttl.gz, ../../../../shared/real/brick/ghc.ttl.gz]
  lenient: true
queries: ../../../../shared/real/brick/queries
engines: hybrid
orders: 12
threads: 2
repetitions: 11
