# The default benchmark: `just bench`, or `optbench run bench`.
datasets:
  - lubm: 13 # the fewest universities on which all twelve queries have answers
  - { lubm: 1, extended: true }
queries:
  - file: be-tree-lubm
    datasets: lubm:13
    engines:
      [betree:variant=base, betree:variant=tt, betree:variant=cp, betree:variant=full, lbr, sqgm, optplus, hybrid, oxigraph]
  - name: batch
    planted: { queries: 12, seeds: 2 }
    datasets: "lubm:1,extended"
    engines: [native, mqo, mqo:variant=direct, oxigraph]
engines:
  - betree:variant=base
  - betree:variant=tt
  - betree:variant=cp
  - betree:variant=full
  - lbr
  - sqgm
  - optplus
  - hybrid
  - native
  - mqo
  - mqo:variant=direct
  - oxigraph
answers: terms
warmups: 1
repetitions: 5
timeout: 3s
memory: 4GB
