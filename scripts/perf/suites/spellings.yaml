# Whether the way in which a query is written matters, and which passes see to it that it does not.
datasets: sales:600
prefixes: { "": "http://example.org/" }
queries: forms.tsv
forms: true
engines:
  - hybrid
  - hybrid:off=merge-sub-selects
  - hybrid:off=require-patterns
  - hybrid:off=unify-variables
  - hybrid:off=split-joins
threads: 2
repetitions: 3
timeout: 300ms
