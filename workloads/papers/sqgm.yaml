name: sqgm
title: "Hartig and Heese: the SPARQL query graph model"
needs: $needs
budget: $budget
scales: # tiny, default, paper
  needs:
    - 30 seconds, 1 GB of memory and 0.1 GB of disk
    - 4 minutes, 3 GB of memory and 0.1 GB of disk
    - 5 minutes, 3 GB of memory and 0.1 GB of disk
  budget: [none, 10s, 20s]
  data: [["lubm:1"], ["lubm:1", "lubm:5"], ["lubm:1", "lubm:5", "lubm:10"]]
  host_data: ["lubm:1", "lubm:1", "lubm:5"]
  published: [[lbr-lubm/Q6], &published [be-tree-lubm, lubm-14], *published]
  published_data: ["lubm:1", "lubm:13", "lubm:13"]
  witnesses: [[], [duckdb], [duckdb]]
  without_peers: [The tiny scale starts no peer., null, null]
  repetitions: [2, 5, 5]
  database_repetitions: [2, 8, 15]

experiments:
  - name: model
    title: "Figures 3 and 4: the model of Figure 2's query, before and after rewriting"
    facts: { plans: { engine: sqgm, data: "lubm:1", query: sqgm-lubm/s01 } }

  - name: database
    title: "Figure 6: in front of a relational database"
    system: DuckDB
    not_run: $without_peers
    stand_in: >-
      DuckDB for the paper's database. Our operators send it one statement for each basic graph pattern, fetch
      all of its rows, and join them themselves. Jena may have looked the rows up one by one. Oxigraph checks the answer.
    suite:
      datasets: $data
      queries: sqgm-lubm/s01
      engines:
        - { name: original, engine: "native:backend=duckdb" }
        - { name: rewritten, engine: "sqgm:host=(native:backend=duckdb)" }
        - oxigraph
      repetitions: $database_repetitions
    show:
      - { title: "Figure 6: Figure 2's query on a database", kind: growth, engines: [original, rewritten], in_paper: The rewritten query is about 2.4 times as fast. }

  - name: savings
    title: The savings over 41 queries
    system: our store
    stand_in: >-
      Our own 41 queries for the paper's unpublished ones, and the native operators for Jena on a relational database.
      The paper expects merging to pay only on a database, and on half of our queries none of its rules fires.
      The column "all rules" adds three rules of ours, and no verdict rests on it. One of them moves filters down, which
      the paper's merging would do in part. Oxigraph checks the answers.
    suite:
      datasets: $data
      queries: sqgm-lubm
      engines: [native, sqgm, { name: all rules, engine: "sqgm:rules=all" }, oxigraph]
      timeout: 5s
      repetitions: $repetitions
    show:
      - title: "Savings: each query without and with rewriting"
        kind: table
        columns:
          - [original, native, time]
          - [rewritten, sqgm, time]
          - [all rules, all rules, time]
          - [translation and rewriting, sqgm, "phase:translation+phase:rewriting"]
          - [rules fired, sqgm, "counter:rules_fired"]

  - name: published
    title: The savings on queries that others wrote
    system: our store, with published queries
    stand_in: >-
      LUBM's own fourteen queries and the BE-tree paper's twelve, for the paper's unpublished ones. We wrote none of
      them. LUBM's are single patterns with nothing to rewrite, and many have no rows without inference.
    suite:
      datasets: $published_data
      queries: $published
      engines: [native, sqgm]
      answers: count
      verify: rows
      witnesses: $witnesses
      timeout: 5s
      repetitions: $repetitions
    show:
      - title: "Savings on published queries: each without and with rewriting"
        kind: table
        columns: [[original, native, time], [rewritten, sqgm, time], [rules fired, sqgm, "counter:rules_fired"]]

  - name: jena
    title: In front of Jena, as in the paper
    system: Jena
    not_run: $without_peers
    stand_in: Our 41 queries on $host_data, and today's Jena in memory for that of 2007 on a database.
    suite:
      datasets: $host_data
      queries: sqgm-lubm
      engines: [{ name: original, engine: jena }, { name: rewritten, engine: "sqgm:host=(jena)" }]
      witnesses: [hybrid]
      timeout: 3s
      memory: 4GB
      warmups: 3
      repetitions: $repetitions
    show:
      - title: "Savings on Jena: each query without and with rewriting"
        kind: table
        columns: &without-and-with [[original, original, time], [rewritten, rewritten, time]]

  - name: host
    title: In front of another engine
    system: $host
    stand_in: Our 41 queries on $host_data, and $host for Jena.
    suite:
      datasets: $host_data
      queries: sqgm-lubm
      engines: [{ name: original, engine: $host }, { name: rewritten, engine: "sqgm:host=($host)" }]
      witnesses: [hybrid]
      timeout: 3s
      repetitions: $repetitions
    show: [{ title: "Savings on the host: each query without and with rewriting", kind: table, columns: *without-and-with }]

claims:
  - claim: Merging lets a database answer Figure 2's query faster.
    section: "4"
    paper_value: 0.42×
    experiment: database
    figure: Figure 6
    of: { engine: rewritten }
    over: { engine: original }
    on_each_size: true
    below: 1
    magnitude: { at_most: 0.42 }
    cause: Our stand-in fetches each pattern whole, so its time follows the rows fetched, of which merging leaves 0.6×.
  - claim: Parsing and transforming take under a millisecond for each query.
    section: "4"
    paper_value: under 1 ms
    experiments: { savings: Savings, published: Savings on published queries }
    of: { engine: sqgm, measure: "phase:parse+phase:translation+phase:rewriting" }
    empty: counted
    below: 1000000
  # The paper credits part of its average saving to one query, so that average may be a total or a mean of ratios.
  - claim: Rewriting shortens the total time of the queries.
    section: "4"
    paper_value: about 0.13× on average
    experiments: &everywhere
      savings: { figure: Savings, of: { engine: sqgm }, over: { engine: native } }
      published:
        figure: Savings on published queries
        of: { engine: sqgm }
        over: { engine: native }
        note: Rules fire on 3 of these 26 queries, and without q2.2 there is no gain.
      jena: Savings on Jena
      host: Savings on the host
    of: { engine: rewritten }
    over: { engine: original }
    empty: counted
    across: total
    below: 1
    magnitude: { across: total, at_most: 0.13 }
    cause: &mix >-
      The queries on which no rule fires take over a fifth of the time, so no rewriting could reach the paper's size on
      them. The paper's own queries are not published.
    note: &ours We wrote these 41 queries around the rules. The gain comes from a minority of them, and the median query gains next to nothing.
  - claim: Rewriting shortens the time of the queries by geometric mean.
    section: "4"
    paper_value: about 0.13× on average
    experiments: *everywhere
    of: { engine: rewritten }
    over: { engine: original }
    empty: counted
    across: mean
    below: 1
    magnitude: { across: mean, at_most: 0.13 }
    cause: *mix
    note: *ours
  - claim: A query whose filter contradicts itself takes under a tenth of its time.
    section: "4"
    paper_value: it is not executed
    experiments:
      savings: { figure: Savings, of: { engine: sqgm }, over: { engine: native } }
      jena: Savings on Jena
    queries: [s24]
    of: { engine: rewritten }
    over: { engine: original }
    empty: counted
    below: 0.1
    note: The query, s24, and the test for contradictions are ours, since the paper gives neither. Another one, s25, gains nothing.
