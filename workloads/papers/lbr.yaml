name: lbr
title: "Atre: Left Bit Right"
needs: $needs
budget: $budget
inputs:
  dbpedia: { release: "2014", what: "the English DBpedia 2014 from downloads.dbpedia.org/2014/en/. The paper names no files, and loaded 565,523,796 triples" }
  uniprot: { what: "UniProt's RDF from uniprot.org. The paper names no release or files, and loaded 845,074,885 triples with 95 predicates" }
scales: # tiny, default, paper
  needs:
    - 30 seconds, 2 GB of memory and 0.2 GB of disk
    - 4 minutes, 6 GB of memory and 1 GB of disk
    - 30 minutes, 24 GB of memory and 50 GB of disk
  budget: [none, 10s, 30s]
  data: ["lubm:1", "lubm:13", "lubm:10000"]
  peer_data:
    - ["lubm:1"]
    - ["lubm:13", "lubm:25", "lubm:50"]
    - ["lubm:13", "lubm:65", "lubm:325"]
  # No peer can load the paper's data in this memory. There, the counts of its Table 6.2 check the answers.
  witnesses: [[], [duckdb], []]
  is_smaller: [true, true, false]
  without_peers: [The tiny scale starts no peer., null, null]
  timeout: [5s, 10s, 30min]
  memory: [2GB, 4GB, 20GB]
  # Given longer, DuckDB fills the disk with the quadratic middle group of Q2.
  peer_timeout: [5s, 10s, 30s]
  peer_memory: [2GB, 4GB, 8GB]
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
    system: our store
    stand_in: >-
      $data for 10,000 universities. The rows are written as terms and discarded. Our hybrid engine gives as many.
      The BitMats are read in place from a mapped file, which need not fit in memory.
    suite:
      datasets: $data
      queries: lbr-lubm
      engines: [lbr, hybrid]
      verify: rows
      witnesses: $witnesses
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
    system: our store, beside Virtuoso and DuckDB
    not_run: $without_peers
    stand_in: >-
      Three sizes for 10,000 universities, which the peers cannot load in this memory, and DuckDB for MonetDB. All count
      their rows, since the transport of terms would be most of a peer's time. The paper's peers wrote integers to
      /dev/null. Q4 names university 9999, so it has no rows here and is left out.
    suite:
      datasets: $peer_data
      queries: [lbr-lubm/Q1, lbr-lubm/Q2, lbr-lubm/Q3, lbr-lubm/Q5, lbr-lubm/Q6]
      engines: &engines [lbr, virtuoso, duckdb]
      answers: count
      verify: rows
      timeout: $peer_timeout
      memory: $peer_memory
      repetitions: 5
    show:
      - { title: "Times: the three systems on growing data", kind: growth, log: true }
      - title: "Table 6.2b: the three systems"
        kind: table
        columns: [[LBR, lbr, time], [Virtuoso, virtuoso, &net "time - opening:empty_query"], [column store, duckdb, time]]
        in_paper: >-
          On Q1 to Q3, LBR takes 33 to 140 s, Virtuoso 105 to 437 s, and MonetDB over 30 minutes. On Q5 and Q6, LBR takes
          1.2 s, Virtuoso 18 and 30 ms, and MonetDB 1,507 and 43 s.

  - name: uniprot
    title: "Table 6.3: UniProt"
    system: our store, beside Virtuoso and DuckDB
    stand_in: DuckDB for MonetDB. All count their rows.
    paper_data:
      triples: 845074885
      rows: { Q1: 917773, Q2: 0, Q3: 1009371, Q4: 6079367, Q5: 5625, Q6: 98842, Q7: 272822 }
    suite:
      datasets: $uniprot
      queries: lbr-uniprot
      engines: *engines
      answers: count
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
          - [Virtuoso, virtuoso, *net]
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
    system: our store, beside Virtuoso and DuckDB
    stand_in: DuckDB for MonetDB. All count their rows.
    paper_data:
      triples: 565523796
      rows: { Q1: 515003, Q2: 0, Q3: 0, Q4: 4919, Q5: 5330, Q6: 36 }
    suite:
      datasets: $dbpedia
      queries: lbr-dbpedia
      engines: *engines
      answers: count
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
  - claim: LBR beats Virtuoso on each query of low selectivity.
    section: "6.2"
    paper_value: 0.31× to 0.62×
    experiments:
      peers:
        figure: Table 6.2b
        queries: [Q1, Q2, Q3]
        cause: >-
          Q2 is cyclic, so pruning leaves triples that do not join. From some hundred universities on, the join in the paper's
          order takes most of LBR's time, as it does in the paper. That cost for each university falls again beyond 1,000,
          where no degree comes from, so the loss may not last to the paper's size.
      uniprot: { figure: Table 6.3, queries: [Q1, Q2, Q3, Q4], empty: counted, paper_value: 0.09× to 0.63× }
      dbpedia: { figure: Table 6.4, queries: [Q1], paper_value: 0.51× }
    of: { engine: lbr }
    over: &virtuoso { engine: virtuoso, measure: *net }
    below: 1
    magnitude: { at_most: 0.63 }
  - claim: LBR beats a column store on each query of low selectivity.
    section: "6.2"
    paper_value: under 0.078×
    experiments:
      peers: { figure: Table 6.2b, queries: [Q1, Q2, Q3], magnitude: { at_most: 0.078 } }
      uniprot: { figure: Table 6.3, queries: [Q1, Q2, Q3, Q4], empty: counted, paper_value: 0.15× to 0.89× }
      dbpedia: { figure: Table 6.4, queries: [Q1], paper_value: under 0.006× }
    of: { engine: lbr }
    over: { engine: duckdb }
    below: 1
    note: &monetdb The paper's size is that of MonetDB with 35 GB of data in 8 GB of memory. DuckDB has all of its data in memory here.
  - claim: LBR beats a column store on the selective queries too.
    section: Table 6.2
    paper_value: 0.0008× to 0.029×
    experiment: peers
    figure: Table 6.2b
    queries: [Q5, Q6]
    of: { engine: lbr }
    over: { engine: duckdb }
    below: 1
    magnitude: { at_most: 0.029 }
    note: *monetdb
  - claim: LBR loses to Virtuoso on each selective query.
    section: "6.2"
    paper_value: 41× to 86×
    experiments:
      peers: { figure: Table 6.2b, queries: [Q5, Q6], magnitude: { at_least: 41 }, note: "Virtuoso's time here is within the noise of an empty request, so the ratio means little. Our LBR keeps about a hundred triples, and the paper's 1.7 million." }
      dbpedia: { figure: Table 6.4, queries: [Q2, Q3, Q4, Q5, Q6], empty: counted, paper_value: 2.1× to 24× }
    of: { engine: lbr }
    over: *virtuoso
    above: 1
  - claim: There, LBR loses no more than about a second.
    section: "6.2"
    paper_value: 1.2 s to 1.3 s
    experiments:
      peers: { figure: Table 6.2b, queries: [Q5, Q6] }
      dbpedia: { figure: Table 6.4, queries: [Q2, Q3, Q4, Q5, Q6], empty: counted, paper_value: 0.01 s to 0.66 s }
    of: { engine: lbr }
    minus: *virtuoso
    at_most: 1300000000
    skip_if_trivial: true
  - claim: Pruning removes most of the triples of each query of low selectivity.
    section: "6.2"
    paper_value: 9.5% to 20.8% are left
    experiments:
      lubm: { figure: Table 6.2, queries: [Q1, Q2, Q3], magnitude: { at_most: 21 } }
      uniprot: { figure: Table 6.3, queries: [Q1, Q3, Q4], paper_value: 2.5% to 36% are left }
      dbpedia: { figure: Table 6.4, queries: [Q1], paper_value: 14% are left }
    of: { engine: lbr, measure: "counter:triples_after_pruning/counter:triples_before_pruning" }
    below: 50
  - claim: Pruning takes no larger a part of their time than in the paper.
    section: "6.2"
    paper_value: 4% to 12%
    experiments:
      lubm: { figure: Table 6.2, queries: [Q1, Q2, Q3], at_most: 12.1, cause: "On Q1 our join is far cheaper than the paper's, which takes 70% of its time. For each triple, our pruning is faster too." }
      uniprot: { figure: Table 6.3, queries: [Q1, Q3, Q4], at_most: 22.5, paper_value: 1% to 22% }
      dbpedia: { figure: Table 6.4, queries: [Q1], at_most: 5.7, paper_value: 5.7% }
    of: { engine: lbr, measure: "phase:prune/time" }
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
  - claim: LBR turns best-match on only for Q4 and Q5.
    section: "6.2"
    paper_value: Q4 and Q5
    experiment: lubm
    figure: Table 6.2
    of: { engine: lbr, measure: "counter:best_match" }
    empty: counted
    equals: { Q1: 0, Q2: 0, Q3: 0, Q4: 1, Q5: 1, Q6: 0 }
    note: This follows from the shape of the queries, whatever the data.
  - claim: The hybrid compression makes the index smaller than run lengths alone.
    section: "4"
    paper_value: 0.6× at best
    experiment: lubm
    figure: Index sizes
    queries: [Q1]
    of: { engine: lbr, measure: "opening:index_bytes" }
    over: { engine: lbr, measure: "opening:run_length_index_bytes" }
    below: 1
    magnitude: { at_most: 0.6 }
  - claim: LBR beats Virtuoso on UniProt by geometric mean.
    section: "6.2"
    paper_value: 0.54×
    experiment: uniprot
    figure: Table 6.3
    of: { engine: lbr }
    over: *virtuoso
    empty: counted
    across: mean
    below: 1
    magnitude: { across: mean, at_most: 0.54 }
  - claim: LBR beats a column store on UniProt by geometric mean.
    section: "6.2"
    paper_value: 0.70×
    experiment: uniprot
    figure: Table 6.3
    of: { engine: lbr }
    over: { engine: duckdb }
    empty: counted
    across: mean
    below: 1
    magnitude: { across: mean, at_most: 0.7 }
  - claim: LBR is up to 11 times as fast as Virtuoso on UniProt.
    section: Abstract
    paper_value: 0.091×
    experiment: uniprot
    figure: Table 6.3
    of: { engine: lbr }
    over: *virtuoso
    empty: counted
    across: any
    at_most: 0.091
