name: sqgm
title: "Hartig and Heese: the SPARQL query graph model"
needs: $needs
budget: $budget
scales: # tiny, default, paper
  needs:
    - 30 seconds, 1 GB of memory and 0.1 GB of disk
    - 3 minutes, 3 GB of memory and 0.1 GB of disk
    - 5 minutes, 3 GB of memory and 0.1 GB of disk
  budget: [none, 10s, 20s]
  data: [["lubm:1"], ["lubm:1", "lubm:5"], ["lubm:1", "lubm:5", "lubm:10"]]
  host_data: ["lubm:1", "lubm:1", "lubm:5"]
  without_peers: [The tiny scale starts no peer., null, null]
  repetitions: [2, 3, 5]
  database_repetitions: [2, 8, 15]

experiments:
  - name: model
    title: "Figures 3 and 4: the model of Figure 2's query, before and after rewriting"
    facts: { plans: { engine: sqgm, data: "lubm:1", query: sqgm-lubm/s01 } }

  - name: database
    title: "Figure 6: in front of a relational database"
    not_run: $without_peers
    stand_in: >-
      DuckDB for the paper's database. Like Jena's fast path, our operators send it one statement for each
      basic graph pattern, and join the rows themselves. Oxigraph checks the answer.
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
    stand_in: >-
      Our own 41 queries for the paper's unpublished ones, and the native operators for Jena on a relational database.
      The paper expects merging to pay only on a database, and on half of our queries none of its rules fires.
      The column "all rules" adds three rules of ours, for which the paper gets no credit. Oxigraph checks the answers.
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

  - name: host
    title: In front of another engine
    stand_in: Our 41 queries on $host_data, and $host for Jena.
    suite:
      datasets: $host_data
      queries: sqgm-lubm
      engines: [{ name: original, engine: $host }, { name: rewritten, engine: "sqgm:host=($host)" }]
      timeout: 3s
      repetitions: $repetitions
    show:
      - title: "Savings on the host: each query without and with rewriting"
        kind: table
        columns: [[original, original, time], [rewritten, rewritten, time]]

claims:
  - claim: Merging lets a database answer Figure 2's query faster.
    section: "4"
    paper_value: 2.4×
    experiment: database
    figure: Figure 6
    of: { engine: original }
    over: { engine: rewritten }
    at_least: 1
  - claim: That gain is about 2.4 times.
    section: "4"
    paper_value: 2.4×
    not_testable: >-
      It depends on how Jena called its database in 2007. Our stand-in fetches each pattern whole, so its gain
      follows the rows fetched, which merging cuts 1.7 times.
  - claim: Parsing and transforming a query take under a millisecond.
    section: "4"
    paper_value: under 1 ms
    experiment: savings
    figure: Savings
    of: { engine: sqgm, measure: "phase:parse+phase:translation+phase:rewriting" }
    empty: counted
    at_most: 1000000
  - claim: Rewriting shortens the total time of 41 queries.
    section: "4"
    paper_value: about 87% saved on average
    experiment: savings
    figure: Savings
    of: { engine: sqgm }
    over: { engine: native }
    empty: counted
    across: total
    at_most: 1
  - claim: That saving is about 87%.
    section: "4"
    paper_value: about 87% saved on average
    not_testable: >-
      That depends on the queries. The paper's are not published, and it credits part of its saving to a single
      query with a contradiction, which is why we read its average as a total.
  - claim: Rewriting also pays in front of an existing engine.
    section: "4"
    paper_value: the same 87%, in front of Jena
    experiment: host
    figure: Savings on the host
    of: { engine: rewritten }
    over: { engine: original }
    empty: counted
    across: total
    at_most: 1
  - claim: A query with a contradiction is answered at once.
    section: "4"
    paper_value: without execution
    experiment: savings
    figure: Savings
    queries: [s24]
    of: { engine: native }
    over: { engine: sqgm }
    empty: counted
    at_least: 10
