# The default benchmark: `just bench`, or `optbench run bench`.
datasets:
  - lubm: 13 # the fewest universities on which all twelve queries have answers
queries: [be-tree-lubm]
engines:
  - betree:variant=base
  - betree:variant=tt
  - betree:variant=cp
  - betree:variant=full
  - lbr
  - sqgm
  - optplus
  - oxigraph
answers: terms
warmups: 1
repetitions: 5
timeout: 3s
memory: 4GB
