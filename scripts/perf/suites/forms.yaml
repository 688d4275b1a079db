# Queries that make many rows only to throw them away, with each pass that prevents it switched off.
datasets: sales:600
prefixes: { "": "http://example.org/" }
queries: forms.tsv
engines:
  - hybrid
  - hybrid:off=eager-aggregation
  - hybrid:off=expand-paths
  - hybrid:off=range-joins
  - hybrid:off=value-joins
  - hybrid:off=top-slices
  - hybrid:off=summaries
  - hybrid:off=subtract
threads: 2
repetitions: 3
timeout: 1s
