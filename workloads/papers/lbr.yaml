name: lbr
title: "Atre: Left Bit Right"
needs: $needs
budget: $budget
scales: # tiny, default, paper
  needs:
    - 30 seconds, 2 GB of memory and 0.2 GB of disk
    - 3 minutes, 4 GB of memory and 1 GB of disk
    - 45 minutes, 24 GB of memory and 45 GB of disk
  budget: [none, 10s, 3min]
  data: ["lubm:1", "lubm:13", "lubm:10000"]
  peer_data: ["lubm:1", "lubm:13", "lubm:50"]
  # Q4 to Q6 name universities 9999, 0 and 12, and are empty without them.
  selective: [[Q5, Q6], [Q5, Q6], [Q4, Q5, Q6]]
  is_smaller: [true, true, false]
  without_peers: [The tiny scale starts no peer., null, null]
  timeout: [5s, 10s, 30min]
  memory: [2GB, 4GB, 20GB]
  repetitions: [2, 5, 3]

experiments:
  - name: sizes
    title: "Table 6.1: LUBM"
    facts: { sizes: $data }
    printed: [[in the paper, 1335081176, –, 18, –, 217206845, 161413042]]
  - name: sizes-uniprot
    title: "Table 6.1: UniProt"
    facts: { sizes: $uniprot }
    printed: [[in the paper, 845074885, –, 95, –, 147524984, 128321926]]
  - name: sizes-dbpedia
    title: "Table 6.1: DBpedia"
    facts: { sizes: $dbpedia }
    printed: [[in the paper, 565523796, –, 57453, –, 29747387, 153561757]]

  - name: lubm
    title: "Table 6.2: LBR on LUBM"
    stand_in: >-
      $data for 10,000 universities. The rows are written as terms and discarded. Our hybrid engine gives as many.
      The BitMats are read in place from a mapped file, which need not fit in memory.
    suite:
      datasets: $data
      queries: lbr-lubm
      engines: [lbr, hybrid]
      verify: rows
      timeout: $timeout
      open_timeout: 2h
      memory: $memory
      repetitions: $repetitions
    show:
      - title: "Table 6.2: times and triples"
        kind: table
        columns:
          - [init, lbr, "phase:init"]
          - [prune, lbr, "phase:prune"]
          - [total, lbr, time]
          - [initial triples, lbr, "counter:triples_before_pruning"]
          - [after pruning, lbr, "counter:triples_after_pruning"]
          - [rows, lbr, rows]
          - [with nulls, lbr, "counter:rows_with_unbound"]
          - [best-match, lbr, "counter:best_match"]
        printed:
          Q1: [5.88 s, 3.95 s, 32.69 s, 649375261, 61662975, 10448905, 336455, 0]
          Q2: [22.63 s, 7.33 s, 122.75 s, 758743140, 157571451, 226641, 8449, 0]
          Q3: [7.55 s, 6.21 s, 140.02 s, 631261274, 77041410, 32828280, 0, 0]
          Q4: [0.38 s, 0.86 s, 1.29 s, 352340574, 1701020, 11, 6, 1]
          Q5: [0.36 s, 0.85 s, 1.26 s, 352340566, 1700979, 10, 3, 1]
          Q6: [0.57 s, 0.54 s, 1.22 s, 438912504, 1700913, 7, 0, 0]
      - { title: "Index sizes: LUBM", kind: indexes, in_paper: LBR's index takes 41 GB. }

  - name: peers
    title: "Table 6.2: beside Virtuoso and a column store"
    not_run: $without_peers
    stand_in: >-
      $peer_data for 10,000 universities, which Virtuoso cannot load in this memory, and DuckDB for MonetDB.
      All three write their rows as terms, Virtuoso over HTTP, which takes most of its time. The paper ran SQL on
      tables of integers. Q4 has no rows on this data.
    suite:
      datasets: $peer_data
      queries: lbr-lubm
      engines: &engines [lbr, virtuoso, duckdb]
      verify: rows
      timeout: $timeout
      memory: $memory
      repetitions: $repetitions
    show:
      - title: "Table 6.2b: the three systems, writing rows"
        kind: table
        columns: &systems [[LBR, lbr, time], [Virtuoso, virtuoso, time], [column store, duckdb, time]]
        printed:
          Q1: [32.69 s, 104.67 s, over 30 min]
          Q2: [122.75 s, 197.84 s, over 30 min]
          Q3: [140.02 s, 436.91 s, over 30 min]
          Q4: [1.29 s, 0.015 s, "1,466.14 s"]
          Q5: [1.26 s, 0.018 s, "1,506.9 s"]
          Q6: [1.22 s, 0.03 s, 42.71 s]
      - { title: "Times: the three systems, writing rows, Virtuoso over HTTP", kind: bars }

  - name: peers-counting
    title: The same without the transport of rows
    not_run: $without_peers
    stand_in: As above, but all three count their rows. The paper's peers wrote integers to a local client, which lies between the two.
    suite:
      datasets: $peer_data
      queries: lbr-lubm
      engines: *engines
      answers: count
      verify: rows
      timeout: $timeout
      memory: $memory
      repetitions: $repetitions
    show: [{ title: "Table 6.2c: the three systems, counting rows", kind: table, columns: *systems }]

  - name: uniprot
    title: "Table 6.3: UniProt"
    stand_in: DuckDB for MonetDB.
    paper_data:
      triples: 845074885
      rows: { Q1: 917773, Q2: 0, Q3: 1009371, Q4: 6079367, Q5: 5625, Q6: 98842, Q7: 272822 }
    suite:
      datasets: $uniprot
      queries: lbr-uniprot
      engines: *engines
      verify: rows
      timeout: $timeout
      open_timeout: 12h
      memory: $memory
      repetitions: $repetitions
    show:
      - title: "Table 6.3: times and triples"
        kind: table
        columns: &columns
          - [init, lbr, "phase:init"]
          - [prune, lbr, "phase:prune"]
          - [total, lbr, time]
          - [Virtuoso, virtuoso, time]
          - [column store, duckdb, time]
          - [initial triples, lbr, "counter:triples_before_pruning"]
          - [after pruning, lbr, "counter:triples_after_pruning"]
          - [rows, lbr, rows]
          - [with nulls, lbr, "counter:rows_with_unbound"]
        printed:
          Q1: [2.53 s, 1.4 s, 8.2 s, 13.1 s, 10.8 s, 546188591, 13889249, 917773, 130161]
          Q2: [1.6 s, 0 s, 1.6 s, 16.68 s, 1.79 s, 162444409, 0, 0, 0]
          Q3: [0.89 s, 0.73 s, 3.25 s, 7.94 s, 6.57 s, 38089712, 11196191, 1009371, 1001134]
          Q4: [0.83 s, 0.04 s, 3.61 s, 39.7 s, 23.71 s, 16757285, 6079367, 6079367, 6079367]
          Q5: [0.78 s, 0.47 s, 1.44 s, 0.49 s, 1.88 s, 49696660, 16258093, 5625, 5625]
          Q6: [1.22 s, 0.73 s, 2.8 s, 1.55 s, 1.81 s, 42463971, 14503826, 98842, 73672]
          Q7: [2.38 s, 0.48 s, 4.04 s, 3.37 s, 2.92 s, 34666636, 18833950, 272822, 1]
      - { title: "Index sizes on UniProt: LBR and the peers", kind: indexes, in_paper: "32 GB for LBR, 9.5 GB for Virtuoso and 23 GB for MonetDB." }

  - name: dbpedia
    title: "Table 6.4: DBpedia"
    stand_in: DuckDB for MonetDB.
    paper_data:
      triples: 565523796
      rows: { Q1: 515003, Q2: 0, Q3: 0, Q4: 4919, Q5: 5330, Q6: 36 }
    suite:
      datasets: $dbpedia
      queries: lbr-dbpedia
      engines: *engines
      verify: rows
      timeout: $timeout
      open_timeout: 12h
      memory: $memory
      repetitions: $repetitions
    show:
      - title: "Table 6.4: times and triples"
        kind: table
        columns: *columns
        printed:
          Q1: [1.19 s, 0.19 s, 3.36 s, 6.65 s, over 10 min, 22460545, 3165560, 515003, 446204]
          Q2: [0.025 s, 0 s, 0.025 s, 0.011 s, over 10 min, 2231035, 0, 0, 0]
          Q3: [0.036 s, 0 s, 0.036 s, 0.017 s, over 10 min, 15799901, 0, 0, 0]
          Q4: [0.63 s, 0.15 s, 0.81 s, 0.15 s, over 10 min, 13493622, 501240, 4919, 4917]
          Q5: [0.37 s, 0.04 s, 0.44 s, 0.023 s, 0.68 s, 8624878, 94336, 5330, 22]
          Q6: [0.4 s, 0.06 s, 0.48 s, 0.02 s, 0.83 s, 50439668, 48, 36, 36]
      - { title: "Index sizes on DBpedia: LBR and the peers", kind: indexes, in_paper: "20 GB for LBR, 5.5 GB for Virtuoso and 32 GB for MonetDB." }

claims:
  - claim: LBR beats Virtuoso on the queries of low selectivity.
    section: "6.2"
    paper_value: 1.6× to 3.2×
    experiment: peers
    figure: Table 6.2b
    queries: [Q1, Q2, Q3]
    of: { engine: virtuoso }
    over: { engine: lbr }
    at_least: 1
  - claim: LBR beats Virtuoso on those queries even where no row is transported.
    section: "6.2"
    paper_value: 1.6× to 3.2×
    experiment: peers-counting
    figure: Table 6.2c
    queries: [Q1, Q2, Q3]
    of: { engine: virtuoso }
    over: { engine: lbr }
    at_least: 1
    magnitude: { at_least: 1.6 }
  - claim: LBR beats a column store on those queries.
    section: "6.2"
    paper_value: faster than MonetDB
    experiment: peers
    figure: Table 6.2b
    queries: [Q1, Q2, Q3]
    of: { engine: duckdb }
    over: { engine: lbr }
    at_least: 1
  - claim: MonetDB takes over twelve times as long as LBR on them.
    section: Table 6.2
    paper_value: over 12×
    not_testable: >-
      The factor comes from MonetDB 11.17 passing a limit of 30 minutes on 1.3 billion triples in 8 GB of memory.
      Another column store, on data that fits its memory, can bear on the direction but not on that number.
  - claim: Virtuoso beats LBR on the selective queries.
    section: "6.2"
    paper_value: 41× to 86×
    not_testable: >-
      The paper's LBR keeps 1.7 million triples for them, where ours keeps about a hundred and takes milliseconds at most.
      Virtuoso cannot load the paper's data here, and on less its time is that of an HTTP request.
  - claim: On the selective queries, LBR loses no more than about a second.
    section: "6.2"
    paper_value: 1.2 s to 1.3 s
    experiment: lubm
    figure: Table 6.2
    queries: $selective
    of: { engine: lbr }
    grows: $is_smaller
    at_most: 1300000000
  - claim: Pruning removes most of the triples.
    section: "6.2"
    paper_value: 9.5% to 20.8% are left
    experiment: lubm
    figure: Table 6.2
    queries: [Q1, Q2, Q3]
    of: { engine: lbr, measure: "counter:triples_after_pruning/counter:triples_before_pruning" }
    at_most: 50
    magnitude: { at_most: 21 }
  - claim: Pruning takes a small part of the time.
    section: "6.2"
    paper_value: 4% to 12%
    experiment: lubm
    figure: Table 6.2
    queries: [Q1, Q2, Q3]
    of: { engine: lbr, measure: "phase:prune/time" }
    at_most: 25
    magnitude: { at_most: 12.1 }
    cause: >-
      Our pruning takes no longer than the paper's, but on Q1 and Q3 our join and output take a seventh to a tenth of
      its time, so the total is far smaller.
  - claim: The queries have the printed numbers of rows.
    section: Table 6.2
    paper_value: 7 to 32,828,280
    experiment: lubm
    figure: Table 6.2
    of: { engine: lbr, measure: rows }
    grows: $is_smaller
    equals: { Q1: 10448905, Q2: 226641, Q3: 32828280, Q4: 11, Q5: 10, Q6: 7 }
  - claim: The queries have the printed numbers of rows with unbound variables.
    section: Table 6.2
    paper_value: 0 to 336,455
    experiment: lubm
    figure: Table 6.2
    of: { engine: lbr, measure: "counter:rows_with_unbound" }
    grows: $is_smaller
    equals: { Q1: 336455, Q2: 8449, Q3: 0, Q4: 6, Q5: 3, Q6: 0 }
  - claim: Only Q4 and Q5 need best-match.
    section: "6.2"
    paper_value: Q4 and Q5
    experiment: lubm
    figure: Table 6.2
    of: { engine: lbr, measure: "counter:best_match" }
    empty: counted
    equals: { Q1: 0, Q2: 0, Q3: 0, Q4: 1, Q5: 1, Q6: 0 }
  - claim: The hybrid compression makes the index smaller than run lengths alone.
    section: "4"
    paper_value: 0.6× at best
    experiment: lubm
    figure: Index sizes
    queries: [Q1]
    of: { engine: lbr, measure: "opening:index_bytes" }
    over: { engine: lbr, measure: "opening:run_length_index_bytes" }
    at_most: 1
  - claim: LBR beats Virtuoso on UniProt by geometric mean.
    section: "6.2"
    paper_value: 1.8×
    experiment: uniprot
    figure: Table 6.3
    of: { engine: virtuoso }
    over: { engine: lbr }
    empty: counted
    across: mean
    at_least: 1
    magnitude: { across: mean, at_least: 1.8 }
  - claim: LBR beats Virtuoso on some query of UniProt.
    section: Abstract
    paper_value: up to 11×
    experiment: uniprot
    figure: Table 6.3
    of: { engine: virtuoso }
    over: { engine: lbr }
    empty: counted
    across: any
    at_least: 1
    magnitude: { across: any, at_least: 11 }
