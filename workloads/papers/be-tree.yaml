name: be-tree
title: "Pang, Zou, Özsu and Chen: SPARQL queries with OPTIONAL and UNION"
needs: $needs
budget: $budget
inputs:
  dbpedia: { release: "3.9", what: "DBpedia 3.9, of which the paper loaded every N-Triples file in downloads.dbpedia.org/3.9/en/" }
  yago: { what: "YAGO 4.5 from yago-knowledge.org. The paper names no files, and loaded 230,677,128 triples" }
  yago_queries: { what: "a folder of your own queries, since the paper prints none of its six for YAGO" }
scales: # tiny, default, paper
  needs:
    - 30 seconds, 1 GB of memory and 0.1 GB of disk
    - 3 minutes, 4 GB of memory and 0.3 GB of disk
    - 30 minutes, 24 GB of memory and 45 GB of disk
  budget: [none, 10s, 30s]
  # With `degrees=100000`, 4,000 universities have the rows of Table III exactly. On few universities,
  # the official range is kept, without which q1.1 and q2.2 would have next to no rows.
  data: ["lubm:1", "lubm:13", &paper "lubm:4000,degrees=100000"]
  table_data: ["lubm:1,degrees=100000", "lubm:50,degrees=100000", *paper]
  lbr_data: ["lubm:1", "lubm:50", *paper]
  series:
    - ["lubm:1", "lubm:3"]
    - ["lubm:1", "lubm:13", "lubm:50"]
    - ["lubm:500", "lubm:2000", "lubm:10000"] # The largest is LBR's too, so that both papers fit on one disk.
  is_smaller: [true, true, false]
  lacks_universities: [true, false, false]
  without_peers: [The tiny scale starts no peer., null, null]
  timeout: [300ms, 3s, 60s]
  dump_timeout: [300ms, 1min, 2000s]
  # No peer can load the paper's data in this memory. There, the counts of its Table III check the answers.
  witnesses: [[], [duckdb], []]
  foreign_data: ["lubm:1", "lubm:1", "lubm:5"]
  foreign_witnesses: [[], [], [duckdb]]
  foreign_timeout: [300ms, 2s, 20s]
  long_timeout: [30s, 30s, 2000s]
  memory: [1GB, 4GB, 14GB]
  repetitions: [2, 5, 4]

experiments:
  - name: sizes
    title: "Table II: LUBM"
    facts: { sizes: $table_data }
    stand_in: Our data has no file headers, and so lacks their triples and their predicate owl:imports.
    printed: [[in the paper, 534355247, 86990882, 18, 44658530]]
  - name: sizes-dbpedia
    title: "Table II: DBpedia"
    facts: { sizes: $dbpedia }
    printed: [[in the paper, 830030460, 96375582, 57471, 59825935]]
  - name: sizes-yago
    title: "Table II: YAGO"
    facts: { sizes: $yago }
    printed: [[in the paper, 230677128, 99313763, 108, 153988292]]

  - name: lubm
    title: "Table III: the queries on LUBM"
    system: our store
    stand_in: >-
      $table_data for the paper's 534 million triples. Its counts show that its generator drew degrees among
      100,000 universities, where the official one has 1,000. Our hybrid engine gives the same counts.
    suite:
      datasets: $table_data
      queries: be-tree-lubm
      engines: [betree, hybrid]
      answers: count
      verify: rows
      witnesses: $witnesses
      warmups: 0
      repetitions: 1
      timeout: $long_timeout
      memory: $memory
    show:
      - title: "Table III: query statistics on LUBM"
        kind: table
        operators: true
        in_paper: Its depths count braces that our parser drops, and that of q2.1 is less than its definition gives.
        columns:
          - [BGPs, betree, "counter:bgp_count"]
          - [depth, betree, "counter:depth"]
          - [rows, betree, rows]
        printed:
          q1.1: [U, 9, 2, 645666]
          q1.2: [O, 3, 2, 44653510]
          q1.3: [O, 4, 4, 76]
          q1.4: [O, 4, 4, 5583]
          q1.5: [UO, 6, 3, 4348]
          q1.6: [UO, 9, 3, 37]
          q2.1: [O, 3, 1, 4176432]
          q2.2: [O, 4, 3, 8698]
          q2.3: [O, 4, 3, 13124940]
          q2.4: [O, 2, 3, 10]
          q2.5: [O, 2, 2, 10]
          q2.6: [O, 2, 2, 7]

  - name: variants
    title: "Figures 10 and 11: the four variants"
    system: our store
    stand_in: >-
      $data for 534 million triples, and our store for gStore. As in Algorithm 1, each operand is evaluated whole.
      Rows are counted, so that printing does not hide the execution. The limits are $timeout and $memory, where the
      paper's are 2,000 s and 256 GB. The letters of the panels are ours.
    suite:
      datasets: $data
      queries: &group-1
        [be-tree-lubm/q1.1, be-tree-lubm/q1.2, be-tree-lubm/q1.3, be-tree-lubm/q1.4, be-tree-lubm/q1.5, be-tree-lubm/q1.6]
      engines: &four
        - { name: base, engine: "betree:variant=base,joins=materialise" }
        - { name: TT, engine: "betree:variant=tt,joins=materialise" }
        - { name: CP, engine: "betree:variant=cp,joins=materialise" }
        - &full { name: full, engine: "betree:variant=full,joins=materialise" }
      answers: count
      verify: rows
      witnesses: $witnesses
      timeout: $timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - title: "Figure 10a: execution time"
        kind: bars
        in_paper: TT, CP and full are all faster than base. Full is the fastest, except that CP is a little ahead on q1.2.
      - { title: "Figure 10b: transformation time", kind: bars, engines: [TT, full], measure: "phase:transformation" }
      - title: "Figure 10c: peak memory"
        kind: bars
        measure: memory
        in_paper: The optimised variants need less memory. Base runs out of it on 13 of 24 queries, and full on none.
      - title: "Figure 11: join space"
        kind: bars
        measure: "counter:join_space"
        label: join space
        in_paper: TT and CP have smaller join spaces than base, and full the smallest.

  - name: jena
    title: "Figure 10 on Jena"
    system: Jena
    not_run: $without_peers
    stand_in: $foreign_data for 534 million triples. Jena answers each BGP and gets its candidates as VALUES. Our operators combine the rows.
    suite:
      datasets: $foreign_data
      queries: *group-1
      engines:
        - { name: base, engine: "betree:variant=base,joins=materialise,costs=binary,backend=jena" }
        - { name: TT, engine: "betree:variant=tt,joins=materialise,costs=binary,backend=jena" }
        - { name: CP, engine: "betree:variant=cp,joins=materialise,costs=binary,backend=jena" }
        - { name: full, engine: "betree:variant=full,joins=materialise,costs=binary,backend=jena" }
      answers: count
      witnesses: $foreign_witnesses
      timeout: $foreign_timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - { title: "Figure 10d: execution time on Jena", kind: bars, in_paper: The trends are those of gStore. }
      - { title: "Figure 10e: transformation time on Jena", kind: bars, engines: [TT, full], measure: "phase:transformation" }

  - name: foreign
    title: "Figure 10 on a third back end"
    system: $host
    stand_in: $foreign_data for 534 million triples, and $host for Blazegraph.
    suite:
      datasets: $foreign_data
      queries: *group-1
      engines:
        - { name: base, engine: "betree:variant=base,joins=materialise,costs=binary,backend=($host)" }
        - { name: TT, engine: "betree:variant=tt,joins=materialise,costs=binary,backend=($host)" }
        - { name: CP, engine: "betree:variant=cp,joins=materialise,costs=binary,backend=($host)" }
        - { name: full, engine: "betree:variant=full,joins=materialise,costs=binary,backend=($host)" }
      answers: count
      witnesses: $foreign_witnesses
      timeout: $foreign_timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - title: "Figure 10f: execution time on $host"
        kind: bars
        in_paper: The trends on Blazegraph are the same, but on q1.3 and q1.6 the gain does not pay for the overhead.
      - { title: "Figure 10g: transformation time on $host", kind: bars, engines: [TT, full], measure: "phase:transformation" }

  - name: scale
    title: "Figure 12: larger data"
    system: our store
    stand_in: The sizes below for 0.5 to 2 billion triples. Our hybrid engine gives the same counts.
    suite:
      datasets: $series
      queries: *group-1
      engines: [*full, hybrid]
      answers: count
      verify: rows
      witnesses: $witnesses
      timeout: $long_timeout
      repetitions: $repetitions
      memory: $memory
    show:
      - title: "Figure 12: full on growing data"
        kind: growth
        engines: [full]
        in_paper: Time grows almost linearly, and faster for q1.1 and q1.2, whose answers grow with the data.

  - name: against-lbr
    title: "Figure 13: against LBR"
    system: our store
    stand_in: $lbr_data for 534 million triples, and our store for gStore. All write their rows as terms. `lbr selective` loads in an order of our own.
    suite:
      datasets: $lbr_data
      queries: [be-tree-lubm/q2.1, be-tree-lubm/q2.2, be-tree-lubm/q2.3, be-tree-lubm/q2.4, be-tree-lubm/q2.5, be-tree-lubm/q2.6]
      engines: [*full, lbr, { name: lbr selective, engine: "lbr:init=selective" }]
      verify: rows
      witnesses: $witnesses
      timeout: $long_timeout
      open_timeout: 1h
      repetitions: $repetitions
      memory: $memory
    show:
      - title: "Figure 13: full against LBR"
        kind: bars
        in_paper: Full is faster on all six, and by more on q2.4 to q2.6 than on q2.1 to q2.3.

  - name: dbpedia
    title: "Table IV and Figure 10 on DBpedia"
    system: our store
    stand_in: Our store for gStore.
    paper_data: { triples: 830030460 }
    suite:
      datasets: $dbpedia
      queries: be-tree-dbpedia
      engines:
        - { name: base, engine: "betree:variant=base,joins=materialise" }
        - { name: TT, engine: "betree:variant=tt,joins=materialise" }
        - { name: CP, engine: "betree:variant=cp,joins=materialise" }
        - *full
        - lbr
      answers: count
      verify: rows
      timeout: $dump_timeout
      open_timeout: 12h
      repetitions: $repetitions
      memory: $memory
    show:
      - title: "Table IV: query statistics on DBpedia"
        kind: table
        operators: true
        in_paper: It prints 4 BGPs for q1.2. Its own definition gives 5, since each branch of the UNION has two.
        columns:
          - [BGPs, full, "counter:bgp_count"]
          - [depth, full, "counter:depth"]
          - [rows, full, rows]
        printed:
          q1.1: [U, 6, 2, 153325]
          q1.2: [UO, 4, 3, 610434]
          q1.3: [O, 5, 5, 1192]
          q1.4: [UO, 7, 5, 92041]
          q1.5: [UO, 6, 3, 3699995]
          q1.6: [UO, 10, 4, 176]
          q2.1: [O, 5, 3, 490876]
          q2.2: [O, 2, 2, 55054]
          q2.3: [O, 2, 2, 61318]
          q2.4: [O, 3, 2, 4757]
          q2.5: [O, 2, 2, 5330]
          q2.6: [O, 9, 2, 36]
      - { title: "Figure 10h: execution time on DBpedia", kind: bars }

  - name: yago
    title: "Figure 10 on YAGO"
    system: our store
    stand_in: Your queries for the paper's, and our store for gStore.
    paper_data: { triples: 230677128 }
    suite:
      datasets: $yago
      queries: $yago_queries
      engines: *four
      answers: count
      verify: rows
      timeout: $dump_timeout
      open_timeout: 12h
      repetitions: $repetitions
      memory: $memory
    show: [{ title: "Figure 10i: execution time on YAGO", kind: bars }]

claims:
  - claim: Tree transformation beats the baseline on every query.
    section: VII-A
    paper_value: below 1× on all
    experiments: &everywhere
      variants: Figure 10a
      jena: Figure 10d
      foreign: Figure 10f
      dbpedia: { figure: Figure 10h, queries: ["q1.*"] }
      yago: Figure 10i
    of: { engine: TT }
    over: { engine: base }
    below: 1
  - claim: Candidate pruning beats the baseline on every query.
    section: VII-A
    paper_value: below 1× on all
    experiments: *everywhere
    of: { engine: CP }
    over: { engine: base }
    below: 1
  - claim: Both together beat the baseline on every query.
    section: VII-A
    paper_value: down to under 0.1×
    experiments: *everywhere
    of: { engine: full }
    over: { engine: base }
    below: 1
    magnitude: { across: any, below: 0.1 }
  # The paper excepts q1.2 on gStore, and q1.3 and q1.6 on Blazegraph.
  - claim: Both together beat transformation alone on every query that the paper does not except.
    section: VII-A
    paper_value: below 1×
    experiments:
      variants: Figure 10a
      jena:
        figure: Figure 10d
        note: &values Our candidates reach this engine as VALUES, which can cost more than they save. The paper built pruning into each system.
      foreign: { figure: Figure 10f, queries: [q1.1, q1.2, q1.4, q1.5], note: *values }
      dbpedia: { figure: Figure 10h, queries: ["q1.*"] }
      yago: Figure 10i
    of: { engine: full }
    over: { engine: TT }
    below: 1
  - claim: Both together beat pruning alone on every query that the paper does not except.
    section: VII-A
    paper_value: below 1×
    experiments:
      variants: { figure: Figure 10a, queries: &but-second [q1.1, q1.3, q1.4, q1.5, q1.6] }
      jena: Figure 10d
      foreign: { figure: Figure 10f, queries: [q1.1, q1.2, q1.4, q1.5] }
      dbpedia: { figure: Figure 10h, queries: *but-second }
      yago: Figure 10i
    of: { engine: full }
    over: { engine: CP }
    below: 1
    note: On LUBM's q1.2 to q1.4, our full version skips transformation as Section VI says, and so ties with pruning alone. The paper names only q1.2 as such a case.
  - claim: Under nested OPTIONALs, pruning does more than transformation.
    section: VII-A
    paper_value: below 1× on q1.3 and q1.4
    experiments: { variants: Figure 10a, dbpedia: Figure 10h }
    queries: [q1.3, q1.4]
    of: { engine: CP }
    over: { engine: TT }
    below: 1
  - claim: Both together need less memory than the baseline on most queries.
    section: VII-A
    paper_value: below 1×
    experiments: { variants: Figure 10c, dbpedia: { queries: ["q1.*"] } }
    of: { engine: full, measure: memory }
    over: { engine: base, measure: memory }
    across: most
    below: 1
  - claim: Transformation shrinks the join space of every query.
    section: VII-A
    paper_value: below 1× on all
    experiments: { variants: Figure 11, jena: null }
    of: { engine: TT, measure: "counter:join_space" }
    over: { engine: base, measure: "counter:join_space" }
    below: 1
  - claim: Pruning shrinks the join space of every query.
    section: VII-A
    paper_value: below 1× on all
    experiments: { variants: Figure 11, jena: null }
    of: { engine: CP, measure: "counter:join_space" }
    over: { engine: base, measure: "counter:join_space" }
    below: 1
  - claim: Overall, both together have a smaller join space than transformation alone.
    section: VII-A
    paper_value: below 1×
    experiment: variants
    figure: Figure 11
    of: { engine: full, measure: "counter:join_space" }
    over: { engine: TT, measure: "counter:join_space" }
    across: mean
    below: 1
  - claim: Overall, both together have a smaller join space than pruning alone.
    section: VII-A
    paper_value: below 1×
    experiment: variants
    figure: Figure 11
    of: { engine: full, measure: "counter:join_space" }
    over: { engine: CP, measure: "counter:join_space" }
    across: mean
    below: 1
  - claim: The full version beats LBR on each of LBR's three large queries.
    section: VII-B
    paper_value: below 1× on all
    experiments: &against-lbr { against-lbr: Figure 13, dbpedia: Figure 10h }
    queries: [q2.1, q2.2, q2.3]
    of: { engine: full }
    over: { engine: lbr }
    below: 1
  - claim: The full version beats LBR on each of LBR's three selective queries.
    section: VII-B, VIII
    paper_value: orders of magnitude
    experiments: *against-lbr
    queries: [q2.4, q2.5, q2.6]
    of: { engine: full }
    over: { engine: lbr }
    below: 1
    magnitude: { across: any, at_most: 0.01 }
    note: The size is from the paper's conclusion, which names no query. The paper timed its own LBR, and ours loads only a small part of the triples for these.
  - claim: It does so too if LBR loads the selective patterns first.
    section: VII-B
    paper_value: pruning by candidates is cheaper than LBR's
    experiment: against-lbr
    figure: Figure 13
    queries: [q2.4, q2.5, q2.6]
    of: { engine: full }
    over: { engine: lbr selective }
    below: 1
    note: That order of loading is ours, and in neither paper.
  - claim: The time for each triple at most doubles as the data grows.
    section: VII-C
    paper_value: almost linear growth
    experiment: scale
    figure: Figure 12
    of: { engine: full, per_triple: true }
    over: { engine: full, per_triple: true, smallest: true }
    at_most: 2
  - claim: The queries have the printed numbers of BGPs.
    section: Table III
    paper_value: 2 to 9
    experiment: lubm
    figure: Table III
    of: { engine: betree, measure: "counter:bgp_count" }
    empty: counted
    equals: { q1.1: 9, q1.2: 3, q1.3: 4, q1.4: 4, q1.5: 6, q1.6: 9, q2.1: 3, q2.2: 4, q2.3: 4, q2.4: 2, q2.5: 2, q2.6: 2 }
  - claim: Six selective queries have the printed numbers of rows.
    section: Table III
    paper_value: 7 to 5,583
    experiment: lubm
    figure: Table III
    of: { engine: betree, measure: rows }
    grows: $lacks_universities
    equals: { q1.3: 76, q1.4: 5583, q1.5: 4348, q2.4: 10, q2.5: 10, q2.6: 7 }
  - claim: Five large queries have the printed numbers of rows.
    section: Table III
    paper_value: 8,698 to 44,653,510
    experiment: lubm
    figure: Table III
    of: { engine: betree, measure: rows }
    grows: $is_smaller
    equals: { q1.1: 645666, q1.2: 44653510, q2.1: 4176432, q2.2: 8698, q2.3: 13124940 }
  - claim: q1.6 has 37 rows.
    section: Table III
    paper_value: "37"
    experiment: lubm
    figure: Table III
    of: { engine: betree, measure: rows }
    grows: $lacks_universities
    equals: { q1.6: 37 }
    cause: The printed query has exactly 37 rows without its two OPTIONALs, so the table seems to count the rows before them.
  - claim: The queries on DBpedia have the printed numbers of rows.
    section: Table IV
    paper_value: 36 to 3,699,995
    experiment: dbpedia
    figure: Table IV
    of: { engine: full, measure: rows }
    within: 0.1
    equals:
      { q1.1: 153325, q1.2: 610434, q1.3: 1192, q1.4: 92041, q1.5: 3699995, q1.6: 176,
        q2.1: 490876, q2.2: 55054, q2.3: 61318, q2.4: 4757, q2.5: 5330, q2.6: 36 }
