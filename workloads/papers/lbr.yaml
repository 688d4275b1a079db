name: lbr
title: "Atre: Left Bit Right"
needs: $needs
scales: # tiny, default, paper
  needs:
    - 30 seconds, 2 GB of memory and 0.2 GB of disk
    - a minute, 4 GB of memory and 1 GB of disk
    - a day, 64 GB of memory and 400 GB of disk
  # Q4 to Q6 name universities 9999, 0 and 12, and are empty without them.
  data: ["lubm:1", "lubm:13", "lubm:10000"]
  timeout: [5s, 10s, 30min]
  memory: [2GB, 4GB, 20GB]
  repetitions: [2, 5, 5]

experiments:
  - { name: sizes, title: "Table 6.1: LUBM", facts: { sizes: $data } }
  - { name: sizes-uniprot, title: "Table 6.1: UniProt", facts: { sizes: $uniprot } }
  - { name: sizes-dbpedia, title: "Table 6.1: DBpedia", facts: { sizes: $dbpedia } }

  - name: lubm
    title: "Table 6.2: LUBM"
    stand_in: $data for 10,000 universities, DuckDB for MonetDB, and counting for fetching the rows.
    suite:
      datasets: $data
      queries: lbr-lubm
      engines: &engines [lbr, virtuoso, duckdb]
      answers: count
      verify: rows
      timeout: $timeout
      memory: $memory
      repetitions: $repetitions
    show:
      - title: "Table 6.2: times and triples"
        kind: table
        columns: &columns
          - [init, lbr, "phase:init"]
          - [prune, lbr, "phase:prune"]
          - [total, lbr, time]
          - [Virtuoso, virtuoso, time]
          - [DuckDB, duckdb, time]
          - [initial triples, lbr, "counter:triples_before_pruning"]
          - [after pruning, lbr, "counter:triples_after_pruning"]
          - [rows, lbr, rows]
          - [with nulls, lbr, "counter:rows_with_unbound"]
          - [best-match, lbr, "counter:best_match"]
      - { title: "Times: the three systems of Table 6.2", kind: bars }
      - { title: "Index sizes: LUBM", kind: indexes }

  - name: uniprot
    title: "Table 6.3: UniProt"
    stand_in: DuckDB for MonetDB, and counting for fetching the rows.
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
      - { title: "Table 6.3: times and triples", kind: table, columns: *columns }
      - { title: "Index sizes on UniProt: LBR and the peers", kind: indexes }

  - name: dbpedia
    title: "Table 6.4: DBpedia"
    stand_in: DuckDB for MonetDB, and counting for fetching the rows.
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
      - { title: "Table 6.4: times and triples", kind: table, columns: *columns }
      - { title: "Index sizes on DBpedia: LBR and the peers", kind: indexes }

claims:
  - claim: LBR beats Virtuoso on the queries of low selectivity.
    section: "6.2"
    paper_value: "1.6× to 3.2×"
    experiment: lubm
    queries: [Q1, Q2, Q3]
    of: { engine: virtuoso }
    over: { engine: lbr }
    at_least: 1
  - claim: LBR beats a column store on those queries.
    section: "6.2"
    paper_value: "over 12×, against MonetDB"
    experiment: lubm
    queries: [Q1, Q2, Q3]
    of: { engine: duckdb }
    over: { engine: lbr }
    at_least: 1
  - claim: Virtuoso beats LBR on the selective queries.
    section: "6.2"
    paper_value: "41× to 86×"
    experiment: lubm
    queries: [Q5, Q6]
    of: { engine: lbr }
    over: { engine: virtuoso }
    at_least: 1
  - claim: Pruning leaves a small part of the triples.
    section: "Table 6.2"
    paper_value: "9% to 21%"
    experiment: lubm
    queries: [Q1, Q2, Q3]
    of: { engine: lbr, measure: "counter:triples_after_pruning/counter:triples_before_pruning" }
    at_most: 25
  - claim: Pruning takes a small part of the time.
    section: "Table 6.2"
    paper_value: "4% to 12%"
    experiment: lubm
    queries: [Q1, Q2, Q3]
    of: { engine: lbr, measure: "phase:prune/time" }
    at_most: 25
  - claim: LBR beats Virtuoso on UniProt by geometric mean.
    section: "6.2"
    paper_value: "1.8×"
    experiment: uniprot
    of: { engine: virtuoso }
    over: { engine: lbr }
    across: mean
    at_least: 1
