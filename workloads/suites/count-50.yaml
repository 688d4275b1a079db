# The twelve queries on 50 universities, counting rows. Takes about eleven minutes.
datasets:
  - lubm: 50
queries: [be-tree-lubm]
engines:
  - betree:variant=base
  - betree:variant=tt
  - betree:variant=cp
  - betree:variant=full
  - oxigraph
answers: count
timeout: 30s
