name: sqgm
title: "Hartig and Heese: the SPARQL query graph model"
needs: $needs
scales: # tiny, default, paper
  needs:
    - 30 seconds, 1 GB of memory and 0.1 GB of disk
    - 3 minutes, 3 GB of memory and 0.1 GB of disk
    - 10 minutes, 3 GB of memory and 0.1 GB of disk
  data: [["lubm:1"], ["lubm:1", "lubm:5", "lubm:10"], ["lubm:1", "lubm:5", "lubm:10"]]
  repetitions: [2, 3, 11]

experiments:
  - name: model
    title: "Figures 3 and 4: the model of Figure 2's query, before and after rewriting"
    facts: { plans: { engine: sqgm, data: "lubm:1", query: sqgm-lubm/s01 } }

  - name: savings
    title: "Figure 6, and the savings over 41 queries"
    stand_in: Our own 41 queries for the paper's unpublished ones. The native operators and $host for Jena on a relational database.
    suite:
      datasets: $data
      queries: sqgm-lubm
      engines: [native, sqgm, { name: host, engine: $host }, { name: sqgm on host, engine: "sqgm:host=($host)" }]
      timeout: 3s
      repetitions: $repetitions
    show:
      - { title: "Figure 6a: Figure 2's query on the native host", kind: growth, queries: [s01], engines: [native, sqgm] }
      - { title: "Figure 6b: Figure 2's query on $host", kind: growth, queries: [s01], engines: [host, sqgm on host] }
      - title: "Savings: each query without and with rewriting"
        kind: table
        columns:
          - [native, native, time]
          - [rewritten, sqgm, time]
          - [$host, host, time]
          - [rewritten, sqgm on host, time]
          - [translation and rewriting, sqgm, "phase:translation+phase:rewriting"]
          - [rules fired, sqgm, "counter:rules_fired"]

claims:
  - claim: Rewriting makes Figure 2's query at least twice as fast.
    section: "4"
    paper_value: "2.4×"
    experiment: savings
    queries: [s01]
    of: { engine: native }
    over: { engine: sqgm }
    at_least: 2
  - claim: Parsing and transforming a query take under a millisecond.
    section: "4"
    paper_value: "under 1 ms"
    experiment: savings
    of: { engine: sqgm, measure: "phase:parse+phase:translation+phase:rewriting" }
    at_most: 1000000
  - claim: Rewriting saves most of the time over the 41 queries.
    section: "4"
    paper_value: "0.13× (87% saved)"
    experiment: savings
    of: { engine: sqgm }
    over: { engine: native }
    across: mean
    at_most: 0.2
  - claim: Rewriting also pays in front of an existing engine.
    section: "4"
    paper_value: "0.13× on Jena"
    experiment: savings
    of: { engine: sqgm on host }
    over: { engine: host }
    across: mean
    at_most: 1
  - claim: Some query, such as a contradiction, becomes ten times as fast.
    section: "4"
    paper_value: "answered at once"
    experiment: savings
    of: { engine: native }
    over: { engine: sqgm }
    across: any
    at_least: 10
