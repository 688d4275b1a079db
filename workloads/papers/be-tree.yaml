name: be-tree
title: "Pang, Zou, Özsu and Chen: SPARQL queries with OPTIONAL and UNION"
needs: $needs
scales: # tiny, default, paper
  needs:
    - 30 seconds, 1 GB of memory and 0.1 GB of disk
    - a minute, 4 GB of memory and 0.3 GB of disk
    - a day, 256 GB of memory and 100 GB of disk
  data: ["lubm:1", "lubm:13", "lubm:4000"]
  table_data: ["lubm:1", "lubm:50", "lubm:4000"]
  foreign_data: ["lubm:1", "lubm:1", "lubm:4000"]
  series: [["lubm:1", "lubm:3"], ["lubm:1", "lubm:13", "lubm:50"], ["lubm:4000", "lubm:7500", "lubm:11250", "lubm:15000"]]
  is_smaller: [true, true, false]
  timeout: [300ms, 3s, 2000s]
  memory: [1GB, 4GB, 240GB]
  repetitions: [2, 5, 3]

experiments:
  - { name: sizes, title: "Table II: LUBM", facts: { sizes: $table_data } }
  - { name: sizes-dbpedia, title: "Table II: DBpedia", facts: { sizes: $dbpedia } }
  - { name: sizes-yago, title: "Table II: YAGO", facts: { sizes: $yago } }

  - name: lubm
    title: "Table III and Figure 13: the queries on LUBM, and against LBR"
    stand_in: $table_data for 534 million triples, and our store for gStore.
    suite:
      datasets: $table_data
      queries: be-tree-lubm
      engines: [betree, lbr]
      repetitions: $repetitions
      memory: $memory
    show:
      - title: "Table III: query statistics on LUBM"
        kind: table
        columns: &statistics
          - [BGPs, betree, "counter:bgp_count"]
          - [depth, betree, "counter:depth"]
          - [rows, betree, rows]
      - { title: "Figure 13: full against LBR", kind: bars, queries: ["q2.*"] }

  - name: variants
    title: "Figures 10 and 11: the four variants"
    stand_in: $data for 534 million triples, and our store for gStore.
    suite: &variants
      datasets: $data
      queries: &group-1
        [be-tree-lubm/q1.1, be-tree-lubm/q1.2, be-tree-lubm/q1.3, be-tree-lubm/q1.4, be-tree-lubm/q1.5, be-tree-lubm/q1.6]
      engines: &four
        - { name: base, engine: "betree:variant=base" }
        - { name: TT, engine: "betree:variant=tt" }
        - { name: CP, engine: "betree:variant=cp" }
        - { name: full, engine: "betree:variant=full" }
      timeout: $timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - { title: "Figure 10a: execution time", kind: bars }
      - { title: "Figure 10b: transformation time", kind: bars, engines: [TT, full], measure: "phase:transformation" }
      - { title: "Figure 11: join space", kind: bars, measure: "counter:join_space", label: join space }

  - name: foreign
    title: "Figure 10 on a foreign back end"
    stand_in: $foreign_data for 534 million triples, and $host for Jena and Blazegraph.
    suite:
      datasets: $foreign_data
      queries: *group-1
      engines:
        - { name: base, engine: "betree:variant=base,backend=($host)" }
        - { name: TT, engine: "betree:variant=tt,backend=($host)" }
        - { name: CP, engine: "betree:variant=cp,backend=($host)" }
        - { name: full, engine: "betree:variant=full,backend=($host)" }
      timeout: $timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - { title: "Figure 10c: execution time on $host", kind: bars }
      - { title: "Figure 10d: transformation time on $host", kind: bars, engines: [TT, full], measure: "phase:transformation" }

  - name: scale
    title: "Figure 12: larger data"
    stand_in: The sizes below for 0.5 to 2 billion triples.
    suite: { datasets: $series, queries: *group-1, engines: betree, repetitions: $repetitions, memory: $memory }
    show: [{ title: "Figure 12: full on growing data", kind: growth }]

  - name: dbpedia
    title: "Table IV and Figure 10 on DBpedia"
    stand_in: Our store for gStore.
    suite:
      datasets: $dbpedia
      queries: be-tree-dbpedia
      engines: [betree:variant=base, betree:variant=tt, betree:variant=cp, betree, lbr]
      timeout: $timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - { title: "Table IV: query statistics on DBpedia", kind: table, columns: *statistics }
      - { title: "Figure 10e: execution time on DBpedia", kind: bars }

  - name: yago
    title: "Figure 10 on YAGO"
    stand_in: Your queries for the paper's, and our store for gStore.
    suite: { datasets: $yago, queries: $yago_queries, engines: *four, timeout: $timeout, repetitions: $repetitions, memory: $memory }
    show: [{ title: "Figure 10f: execution time on YAGO", kind: bars }]

claims:
  - claim: Tree transformation beats the baseline on every query.
    section: "VII-A"
    paper_value: "faster on all"
    experiment: variants
    of: { engine: TT }
    over: { engine: base }
    at_most: 1
  - claim: Candidate pruning beats the baseline on every query.
    section: "VII-A"
    paper_value: "faster on all"
    experiment: variants
    of: { engine: CP }
    over: { engine: base }
    at_most: 1
  - claim: Both together beat the baseline by an order of magnitude on some query.
    section: "VII-A"
    paper_value: "over 10×"
    experiment: variants
    of: { engine: base }
    over: { engine: full }
    across: any
    at_least: 10
  - claim: Both together also win on another BGP engine.
    section: "VII-A"
    paper_value: "similar trends"
    experiment: foreign
    of: { engine: full }
    over: { engine: base }
    across: mean
    at_most: 1
  - claim: Both together never have a larger join space than transformation alone.
    section: "VII-A"
    paper_value: "smallest on all"
    experiment: variants
    of: { engine: full, measure: "counter:join_space" }
    over: { engine: TT, measure: "counter:join_space" }
    at_most: 1
  - claim: The full version beats LBR on each of LBR's queries.
    section: "VII-B"
    paper_value: "faster on all"
    experiment: lubm
    queries: ["q2.*"]
    of: { engine: betree }
    over: { engine: lbr }
    at_most: 1
  - claim: Time grows no faster than about linearly with the data.
    section: "VII-C"
    paper_value: "almost linear"
    experiment: scale
    of: { engine: betree, per_triple: true }
    over: { engine: betree, per_triple: true, smallest: true }
    at_most: 2
  - claim: q1.1 has 645,666 rows.
    section: "Table III"
    paper_value: "645,666"
    experiment: lubm
    queries: [q1.1]
    of: { engine: betree, measure: rows }
    grows: $is_smaller
    at_least: 645666
    at_most: 645666
  - claim: q1.6 has 37 rows.
    section: "Table III"
    paper_value: "37"
    experiment: lubm
    queries: [q1.6]
    of: { engine: betree, measure: rows }
    grows: $is_smaller
    at_least: 37
    at_most: 37
  - claim: q2.2 has 8,698 rows.
    section: "Table III"
    paper_value: "8,698"
    experiment: lubm
    queries: [q2.2]
    of: { engine: betree, measure: rows }
    grows: $is_smaller
    at_least: 8698
    at_most: 8698
