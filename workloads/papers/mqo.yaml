name: mqo
title: "Le, Kementsietsidis, Duan and Li: multi-query optimisation"
needs: $needs
budget: $budget
inputs:
  host: { what: "RDF4J, which Sesame has become, by its name in a list of engines" }
scales: # tiny, default, paper
  needs:
    - 50 seconds, 2 GB of memory and 0.1 GB of disk
    - 25 minutes, 6 GB of memory and 0.5 GB of disk
    - 55 minutes, 16 GB of memory and 1 GB of disk
  budget: [none, 15s, 60s]
  data: [{ lubm: 1, extended: true }, { lubm: 4, extended: true }, { lubm: 14, extended: true }]
  data_name: ["lubm:1,extended", "lubm:4,extended", "lubm:14,extended"]
  series:
    - [{ lubm: 1, extended: true }, { lubm: 2, extended: true }]
    - [{ lubm: 3, extended: true }, { lubm: 4, extended: true }, { lubm: 9, extended: true }]
    - [{ lubm: 10, extended: true }, { lubm: 14, extended: true }, { lubm: 21, extended: true }, { lubm: 31, extended: true }]
  batch: [8, 100, 100]
  queries: [[8, 12], [60, 100, 160], [60, 80, 100, 120, 140, 160]]
  seed_size: [[2, 4], [1, 3, 5], [1, 2, 3, 4, 5]]
  seeds: [[2, 3], [5, 7, 10], [5, 6, 7, 8, 9, 10]]
  size: [[5, 7], [5, 7, 9], [5, 6, 7, 8, 9]]
  # Too few of our 50 predicates are rare enough for a greatest selectivity of 0.1, or frequent enough for a least of 4.
  min_selectivity: [[0.1, 2], [0.1, 1, 2], [0.1, 0.5, 1, 2]]
  max_selectivity: [[0.5, 4], [0.5, 1, 4], [0.5, 1, 2, 4]]
  checker: [oxigraph, duckdb, duckdb]
  timeout: [500ms, 20s, 2min]
  repetitions: [2, 8, 8]
  witnesses: [[], [duckdb], [duckdb]]
  without_cold_starts: [The tiny scale starts nothing cold., null, null]
  without_peers: [The tiny scale starts no peer., null, null]
  # A peer takes a second for a batch on one university, so only the default batch runs on more.
  peer_series:
    - [{ lubm: 1, extended: true }]
    - [{ lubm: 1, extended: true }, { lubm: 2, extended: true }, { lubm: 4, extended: true }]
    - [{ lubm: 1, extended: true }, { lubm: 4, extended: true }, { lubm: 14, extended: true }]
  peer_queries: [[8, 12], [60, 100, 160], [60, 100, 160]]
  peer_seed_size: [[2, 4], [1, 3, 5], [1, 3, 5]]
  peer_timeout: [500ms, 20s, 2min]
  peer_repetitions: [2, 4, 7]

experiments:
  - name: selectivities
    title: "Figure 7: the predicates"
    stand_in: Our own distribution, since the paper's figure was not at hand. It spans Table I's range.
    facts: { selectivities: $data_name }

  - name: native
    title: "Figures 9 to 25"
    system: our store, warm
    stand_in: >-
      $data_name, and the native operators, warm, for Jena TDB with cold caches. As in the paper, a time covers
      rewriting, execution and distribution. Writing the rows as text, which no variant can save, is shown apart.
      The direct variant is our own, for which the paper gets no credit. The least selectivity of 1% applies to
      the common subqueries, as in the paper's prose and its Figure 22.
    suite:
      datasets: [$data]
      queries:
        - planted: { <<: &usual { queries: $batch, rest_min_selectivity: 0 }, queries: $queries }
          engines: [No-MQO, MQO-S, MQO, MQO-KM, direct, MQO-C, MQO-noKM-C]
        - planted: { <<: *usual, seed_size: $seed_size }
          engines: [No-MQO, MQO-S, MQO, direct, MQO-S probed, MQO probed]
        - { planted: { <<: *usual, seeds: $seeds }, engines: &main [No-MQO, MQO-S, MQO, direct] }
        - { planted: { <<: *usual, size: $size }, engines: *main }
        - { planted: { <<: *usual, min_selectivity: $min_selectivity }, engines: *main }
        - { planted: { <<: *usual, min_selectivity: 0.1, max_selectivity: $max_selectivity }, engines: *main }
      engines:
        - &none { name: No-MQO, engine: "mqo:variant=none" }
        - &structure { name: MQO-S, engine: "mqo:variant=structure" }
        - &cost { name: MQO, engine: mqo }
        - &direct { name: direct, engine: "mqo:variant=direct" }
        - { name: MQO-KM, engine: "mqo:variant=k-means-only" }
        - { name: MQO-C, engine: "mqo:pairs=list" }
        - { name: MQO-noKM-C, engine: "mqo:variant=no-k-means,pairs=list" }
        - { name: MQO-S probed, engine: "mqo:variant=structure,probe=true" }
        - { name: MQO probed, engine: "mqo:probe=true" }
      verify: rows
      witnesses: $witnesses
      warmups: 0
      timeout: $timeout
      repetitions: $repetitions
    show:
      - title: "Figure 9: clustering time"
        kind: sweep
        queries: [queries]
        x_label: queries in the batch
        engines: [MQO-C, MQO-noKM-C]
        measure: "phase:clustering"
        in_paper: Without k-means it takes an order of magnitude longer.
      - title: "Figure 10: k-means alone"
        kind: sweep
        queries: [queries]
        x_label: queries in the batch
        engines: [No-MQO, MQO-KM]
        measure: "time - phase:output"
        in_paper: It saves less than 10%, or nothing.
      - title: "Figure 11: queries after rewriting"
        kind: sweep
        queries: [queries]
        x_label: queries in the batch
        engines: [No-MQO, MQO-S, MQO]
        measure: "counter:rewritten_queries"
        label: queries
        in_paper: MQO saves up to 60% of the queries, and MQO-S up to 80%.
      - title: "Figure 12: evaluation time"
        kind: sweep
        queries: [queries]
        x_label: queries in the batch
        engines: *main
        measure: "time - phase:output"
        in_paper: MQO saves up to 60% of the time, and MQO-S up to 45%.
      - title: "Figure 13: clustering and rewriting"
        kind: sweep
        queries: [queries]
        x_label: queries in the batch
        engines: [MQO-S, MQO]
        measure: "phase:clustering+phase:rewriting"
        in_paper: MQO takes longer than MQO-S.
      - title: "Figure 14: distributing the rows"
        kind: sweep
        queries: [queries]
        x_label: queries in the batch
        engines: [MQO-S, MQO]
        measure: "phase:distribution"
        in_paper: MQO-S takes longer than MQO.
      - title: "Phases: where the time goes"
        kind: table
        queries: [queries]
        columns:
          - [No-MQO, No-MQO, "time - phase:output"]
          - [its output, No-MQO, "phase:output"]
          - [MQO rewriting, MQO, "phase:clustering+phase:rewriting"]
          - [execution, MQO, "phase:execution"]
          - [unshared queries, MQO, "phase:unshared"]
          - [distribution, MQO, "phase:distribution"]
          - [output, MQO, "phase:output"]
          - [rows, MQO, rows]
      - title: "Figure 15: queries after rewriting"
        kind: sweep
        queries: [seed_size]
        x_label: patterns in the common subquery
        engines: [No-MQO, MQO-S, MQO]
        measure: "counter:rewritten_queries"
        label: queries
        in_paper: Their number falls as the common subquery grows.
      - title: "Figure 16: evaluation time"
        kind: sweep
        queries: [seed_size]
        x_label: patterns in the common subquery
        engines: *main
        measure: "time - phase:output"
        in_paper: MQO is always the fastest, and saves up to 75%. With a small common subquery, MQO-S is slower than No-MQO.
      - title: "Figure 17: the common subqueries alone, against the whole execution"
        kind: sweep
        queries: [seed_size]
        x_label: patterns in the common subquery
        engines: [MQO-S probed, MQO probed]
        measure: "phase:common/phase:execution"
        label: share
        in_paper: Over 90% for MQO, and down to about 70% for MQO-S.
      - title: "Figure 18: queries after rewriting"
        kind: sweep
        queries: [seeds]
        x_label: common subqueries
        engines: [No-MQO, MQO-S, MQO]
        measure: "counter:rewritten_queries"
        label: queries
        in_paper: Their number grows with that of the common subqueries.
      - title: "Figure 19: evaluation time"
        kind: sweep
        queries: [seeds]
        x_label: common subqueries
        engines: *main
        measure: "time - phase:output"
        in_paper: MQO is the fastest of the three.
      - title: "Figure 20: queries after rewriting"
        kind: sweep
        queries: [size]
        x_label: patterns in a query
        engines: [No-MQO, MQO-S, MQO]
        measure: "counter:rewritten_queries"
        label: queries
        in_paper: The size of the queries changes it little.
      - title: "Figure 21: evaluation time"
        kind: sweep
        queries: [size]
        x_label: patterns in a query
        engines: *main
        measure: "time - phase:output"
        in_paper: MQO saves 40% to 70%.
      - title: "Figure 22: queries after rewriting"
        kind: sweep
        queries: [min_selectivity]
        x_label: "least selectivity in the common subquery, percent"
        engines: [No-MQO, MQO-S, MQO]
        measure: "counter:rewritten_queries"
        label: queries
        in_paper: Their number grows for MQO, and hardly for MQO-S.
      - title: "Figure 23: evaluation time"
        kind: sweep
        queries: [min_selectivity]
        x_label: "least selectivity in the common subquery, percent"
        engines: *main
        measure: "time - phase:output"
        in_paper: All three grow slower. MQO saves 10% to 50%.
      - title: "Figure 24: queries after rewriting"
        kind: sweep
        queries: [max_selectivity]
        x_label: "greatest selectivity, percent"
        engines: [No-MQO, MQO-S, MQO]
        measure: "counter:rewritten_queries"
        label: queries
        in_paper: It hardly changes.
      - title: "Figure 25: evaluation time"
        kind: sweep
        queries: [max_selectivity]
        x_label: "greatest selectivity, percent"
        engines: *main
        measure: "time - phase:output"
        in_paper: MQO saves at least 50%. Above 1%, MQO-S is no faster than No-MQO.

  - name: data
    title: Figure 26
    system: our store, warm
    stand_in: The native operators, warm, for Jena TDB with cold caches.
    suite:
      datasets: $series
      queries: [{ planted: *usual }]
      engines: [*none, *structure, *cost, *direct]
      verify: rows
      witnesses: $witnesses
      warmups: 0
      timeout: $timeout
      repetitions: $repetitions
    show:
      - title: "Figure 26: evaluation time on growing data"
        kind: growth
        measure: "time - phase:output"
        in_paper: From 3 to 9 million triples, MQO saves 50% to 65%.

  - name: other-reading
    title: The default batch under the other reading of Table I
    system: our store, warm, with no pattern under 1%
    stand_in: >-
      Table I can be read to let no pattern of a query be rarer than 1%. Only 18 of our predicates are that frequent,
      so far more queries then overlap by chance than the paper reports.
    suite:
      datasets: [$data]
      queries:
        - { name: floor on the common subqueries, planted: *usual }
        - { name: floor on all patterns, planted: { queries: $batch } }
      engines: [*none, *cost]
      verify: rows
      witnesses: $witnesses
      timeout: $timeout
      repetitions: $repetitions
    show:
      - title: "Readings: evaluation time"
        kind: table
        columns: [[No-MQO, No-MQO, "time - phase:output"], [MQO, MQO, "time - phase:output"], [queries run, MQO, "counter:rewritten_queries"]]

  - name: check
    title: Whole answers against an independent engine
    stand_in: Only the batch with Table I's default values. In the other experiments, only the numbers of rows are checked.
    suite:
      datasets: [$data]
      queries: [{ planted: *usual }]
      engines: [*none, *structure, *cost, *direct, $checker]
      warmups: 0
      repetitions: 1
      timeout: 5min
    show:
      - title: "Rows: the default batch"
        kind: table
        columns: [[No-MQO, No-MQO, rows], [MQO-S, MQO-S, rows], [MQO, MQO, rows], [direct, direct, rows]]

  - name: cold
    title: Figures 12 and 17 from a cold disk
    system: our store, cold
    not_run: $without_cold_starts
    stand_in: The native operators for Jena TDB. Each batch starts with a cold page cache, but this disk is far faster than one of 2012.
    suite:
      datasets: [$data]
      queries:
        - { planted: { <<: *usual, queries: $peer_queries }, engines: &three [No-MQO, MQO-S, MQO] }
        - { planted: { <<: *usual, seed_size: $peer_seed_size }, engines: [MQO probed] }
      engines: [*none, *structure, *cost, { name: MQO probed, engine: "mqo:probe=true" }]
      cold: true
      verify: rows
      witnesses: $witnesses
      timeout: $timeout
      repetitions: $repetitions
    show:
      - { title: "Figure 12 cold: evaluation time", kind: sweep, queries: [queries], x_label: queries in the batch, engines: *three, measure: "time - phase:output" }
      - title: "Figure 17 cold: the common subqueries alone, against the whole execution"
        kind: sweep
        queries: [seed_size]
        x_label: patterns in the common subquery
        engines: [MQO probed]
        measure: "phase:common/phase:execution"
        label: share

  - name: jena
    title: "Figures 12 to 25 on Jena, the paper's main store"
    system: Jena, warm
    not_run: $without_peers
    stand_in: >-
      Less data and fewer points than the paper's, and Jena's graphs in memory for TDB with cold caches. Jena in memory
      cannot start cold.
    suite:
      datasets: "lubm:1,extended"
      queries: &sweeps
        - planted: { <<: *usual, queries: $peer_queries }
        - planted: { <<: *usual, seed_size: $peer_seed_size }
        - { planted: { <<: *usual, seeds: [5, 8, 10] }, engines: &two [No-MQO, MQO] }
        - { planted: { <<: *usual, size: [5, 7, 9] }, engines: *two }
        - { planted: { <<: *usual, min_selectivity: [0.1, 0.5, 2] }, engines: *two }
        - { planted: { <<: *usual, min_selectivity: 0.1, max_selectivity: [0.5, 1, 4] }, engines: *two }
      engines: &on-jena
        - { name: No-MQO, engine: jena }
        - { name: MQO-S, engine: "mqo:variant=structure,form=siblings,host=(jena)" }
        - { name: MQO, engine: "mqo:form=siblings,host=(jena)" }
      verify: rows
      witnesses: [native]
      timeout: $peer_timeout
      memory: 4GB
      repetitions: $peer_repetitions
    show:
      - { title: "Figure 12 on Jena: evaluation time on Jena", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: *three }
      - { title: "Figure 16 on Jena: evaluation time on Jena", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: *three }
      - { title: "Figure 19 on Jena: evaluation time on Jena", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: *three }
      - { title: "Figure 21 on Jena: evaluation time on Jena", kind: sweep, queries: [size], x_label: "patterns in a query", engines: *three }
      - { title: "Figure 23 on Jena: evaluation time on Jena", kind: sweep, queries: [min_selectivity], x_label: "least selectivity in the common subquery, percent", engines: *three }
      - { title: "Figure 25 on Jena: evaluation time on Jena", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: *three }

  - name: jena-data
    title: Figure 26 on Jena
    system: Jena, warm
    not_run: $without_peers
    stand_in: Jena's graphs in memory for TDB with cold caches, and at most the paper's default size of data.
    suite:
      datasets: $peer_series
      queries: [{ planted: *usual, engines: *two }]
      engines: *on-jena
      verify: rows
      witnesses: [native]
      timeout: $peer_timeout
      memory: 8GB
      repetitions: 4
    show: [{ title: "Figure 26 on Jena: evaluation time on growing data", kind: growth, engines: *two }]

  - name: jena-common
    title: Figure 17 on Jena
    system: Jena, warm
    not_run: $without_peers
    stand_in: One university, and Jena's graphs in memory for TDB with cold caches.
    suite:
      datasets: "lubm:1,extended"
      queries: [{ planted: { <<: *usual, seed_size: $peer_seed_size } }]
      engines: [{ name: MQO probed, engine: "mqo:form=siblings,probe=true,host=(jena)" }]
      verify: rows
      witnesses: $witnesses
      timeout: $peer_timeout
      memory: 4GB
      repetitions: $peer_repetitions
    show:
      - title: "Figure 17 on Jena: the common subqueries alone, against the whole execution"
        kind: sweep
        x_label: patterns in the common subquery
        measure: "phase:common/phase:execution"
        label: share

  - name: virtuoso
    title: "Figures 27 to 32 on Virtuoso"
    system: Virtuoso, warm
    not_run: $without_peers
    stand_in: >-
      Less data and fewer points than the paper's. The rewritten queries have a LIMIT that no answer reaches, without
      which Virtuoso 7.2 loses values. Most of its time grows with the rows that it sends, which sharing cannot save.
    suite:
      datasets: "lubm:1,extended"
      queries: *sweeps
      engines: &on-virtuoso
        - { name: No-MQO, engine: virtuoso }
        - { name: MQO-S, engine: "mqo:variant=structure,host=(virtuoso)" }
        - { name: MQO, engine: "mqo:host=(virtuoso)" }
      verify: rows
      witnesses: [native]
      timeout: $peer_timeout
      memory: 4GB
      repetitions: $peer_repetitions
    show:
      - { title: "Figure 27a: evaluation time on Virtuoso", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: *three }
      - { title: "Figure 30a: evaluation time on Virtuoso", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: *three }
      - { title: "Figure 32a: evaluation time on Virtuoso", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: *three }
      - { title: "Figure 31a: evaluation time on Virtuoso", kind: sweep, queries: [size], x_label: "patterns in a query", engines: *three }
      - { title: "Figure 28a: evaluation time on Virtuoso", kind: sweep, queries: [min_selectivity], x_label: "least selectivity in the common subquery, percent", engines: *three }
      - { title: "Figure 29a: evaluation time on Virtuoso", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: *three }

  - name: virtuoso-data
    title: Figure 26 on Virtuoso
    system: Virtuoso, warm
    not_run: $without_peers
    stand_in: The paper varies the size of the data only on Jena.
    suite:
      datasets: $peer_series
      queries: [{ planted: *usual, engines: *two }]
      engines: *on-virtuoso
      verify: rows
      witnesses: [native]
      timeout: $peer_timeout
      memory: 8GB
      repetitions: 4
    show: [{ title: "Figure 26 on Virtuoso: evaluation time on growing data", kind: growth, engines: *two }]

  - name: virtuoso-cold
    title: Figure 27 on Virtuoso from a cold disk
    system: Virtuoso, cold
    not_run: $without_peers
    stand_in: One university. Each batch starts with a fresh server and cold caches, as in the paper.
    suite:
      datasets: "lubm:1,extended"
      queries: [{ planted: { <<: *usual, queries: $peer_queries }, engines: *two }]
      engines: *on-virtuoso
      cold: true
      verify: rows
      witnesses: [native]
      timeout: $peer_timeout
      memory: 4GB
      repetitions: $peer_repetitions
    show:
      - { title: "Figure 27 cold: evaluation time on Virtuoso", kind: sweep, queries: [queries], x_label: queries in the batch, engines: *two }

  - name: sesame
    title: "Figures 27 to 32 on Sesame"
    system: $host
    stand_in: Less data and fewer points than the paper's, and $host for Sesame.
    suite:
      datasets: "lubm:1,extended"
      queries: *sweeps
      engines:
        - { name: No-MQO, engine: $host }
        - { name: MQO-S, engine: "mqo:variant=structure,host=($host)" }
        - { name: MQO, engine: "mqo:host=($host)" }
      verify: rows
      witnesses: [native]
      timeout: $peer_timeout
      memory: 4GB
      repetitions: $peer_repetitions
    show:
      - { title: "Figure 27b: evaluation time on $host", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: *three }
      - { title: "Figure 30b: evaluation time on $host", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: *three }
      - { title: "Figure 32b: evaluation time on $host", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: *three }
      - { title: "Figure 31b: evaluation time on $host", kind: sweep, queries: [size], x_label: "patterns in a query", engines: *three }
      - { title: "Figure 28b: evaluation time on $host", kind: sweep, queries: [min_selectivity], x_label: "least selectivity in the common subquery, percent", engines: *three }
      - { title: "Figure 29b: evaluation time on $host", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: *three }

claims:
  - claim: Bootstrapping by k-means makes clustering faster at every size of batch.
    section: V-A
    paper_value: about 0.1×
    experiment: native
    figure: Figure 9
    queries: [queries]
    of: { engine: MQO-C, measure: "phase:clustering" }
    over: { engine: MQO-noKM-C, measure: "phase:clustering" }
    below: 1
    magnitude: { across: any, at_most: 0.1 }
  - claim: With k-means alone, less than a tenth of the time is saved.
    section: V-A
    paper_value: 0.9× or more
    experiment: native
    figure: Figure 10
    queries: [queries]
    of: { engine: MQO-KM, measure: &time "time - phase:output" }
    over: &no-mqo { engine: No-MQO, measure: *time }
    above: 0.9
    note: Here k-means alone finds next to nothing to share, since a whole set seldom has a pattern in common.
  - claim: MQO runs fewer queries.
    section: V-A
    paper_value: down to 0.4×
    experiments:
      native: { figure: Figure 11, queries: [queries] }
      other-reading: { figure: Readings, queries: [floor on all patterns] }
    of: { engine: MQO, measure: "counter:rewritten_queries" }
    over: { engine: No-MQO, measure: "counter:rewritten_queries" }
    below: 1
    magnitude: { across: any, at_most: 0.4 }
  - claim: Sharing by structure alone runs fewer queries still.
    section: V-A
    paper_value: about 0.5×
    experiment: native
    figure: Figure 11
    queries: [queries]
    of: { engine: MQO-S, measure: "counter:rewritten_queries" }
    over: { engine: MQO, measure: "counter:rewritten_queries" }
    below: 1
  - claim: MQO saves time at every size of batch.
    section: V-A
    paper_value: down to 0.4×
    experiments:
      native: Figure 12
      cold: Figure 12 cold
      virtuoso-cold: Figure 27 cold
      jena: Figure 12 on Jena
      virtuoso: { figure: Figure 27a, cause: &transport "Most of Virtuoso's time grows with the rows that it sends, which sharing cannot save." }
      sesame: Figure 27b
    queries: [queries]
    of: &mqo { engine: MQO, measure: *time }
    over: *no-mqo
    below: 1
    magnitude: { across: any, at_most: 0.4 }
  - claim: MQO saves time on the default batch, under the other reading of Table I.
    section: V-A
    paper_value: about 0.5×
    experiment: other-reading
    figure: Readings
    queries: [floor on all patterns]
    of: *mqo
    over: *no-mqo
    below: 1
    magnitude: { at_most: 0.5 }
  - claim: MQO saves time at every size of the common subquery.
    section: V-A
    paper_value: down to 0.25×
    experiments:
      native: { figure: Figure 16, cause: &one-pattern "With one common pattern, the shared work is about a tenth of the rewritten queries' time or less (Figure 17), so there is little to save." }
      jena: { figure: Figure 16 on Jena, cause: *one-pattern }
      virtuoso: { figure: Figure 30a, cause: *transport }
      sesame: Figure 30b
    queries: [seed_size]
    of: *mqo
    over: *no-mqo
    below: 1
    magnitude: { across: any, at_most: 0.25 }
  - claim: MQO saves time with every number of common subqueries.
    section: V-A
    paper_value: below 1×
    experiments:
      native: Figure 19
      jena: Figure 19 on Jena
      virtuoso: { figure: Figure 32a, cause: *transport }
      sesame: Figure 32b
    queries: [seeds]
    of: *mqo
    over: *no-mqo
    below: 1
  - claim: MQO saves time at every size of query.
    section: V-A
    paper_value: 0.3× to 0.6×
    experiments:
      native: Figure 21
      jena: Figure 21 on Jena
      virtuoso: { figure: Figure 31a, cause: *transport }
      sesame: Figure 31b
    queries: [size]
    of: *mqo
    over: *no-mqo
    below: 1
    magnitude: { at_most: 0.6 }
  - claim: MQO saves time however selective the common subquery is.
    section: V-A
    paper_value: 0.5× to 0.9×
    experiments:
      native: Figure 23
      jena: Figure 23 on Jena
      virtuoso: { figure: Figure 28a, cause: *transport }
      sesame: Figure 28b
    queries: [min_selectivity]
    of: *mqo
    over: *no-mqo
    below: 1
    magnitude: { at_most: 0.9 }
    note: The paper goes up to 4%. We stop at 2%, since too few of our predicates are more frequent. Even there the common subqueries must share some.
  - claim: MQO saves time however selective the other patterns are.
    section: V-A
    paper_value: at most 0.5×
    experiments:
      native: Figure 25
      jena: Figure 25 on Jena
      virtuoso: { figure: Figure 29a, cause: *transport }
      sesame: Figure 29b
    queries: [max_selectivity]
    of: *mqo
    over: *no-mqo
    below: 1
    magnitude: { at_most: 0.5 }
    note: The paper starts at 0.1%. We start at 0.5%, since too few of our predicates are rarer. Each common subquery has one of 0.1%.
  - claim: MQO saves time at every size of the data.
    section: V-A
    paper_value: 0.35× to 0.5×
    experiments:
      data: Figure 26
      jena-data: Figure 26 on Jena
      virtuoso-data: { figure: Figure 26 on Virtuoso, cause: *transport }
    of: *mqo
    over: *no-mqo
    on_each_size: true
    below: 1
    magnitude: { at_most: 0.5 }
  - claim: Sharing by structure alone saves time at some size of batch.
    section: V-A
    paper_value: down to 0.55×
    experiments: { native: Figure 12, cold: Figure 12 cold, jena: Figure 12 on Jena, virtuoso: Figure 27a }
    queries: [queries]
    of: &by-structure { engine: MQO-S, measure: *time }
    over: *no-mqo
    across: any
    below: 1
    magnitude: { across: any, at_most: 0.55 }
    note: &greedy >-
      MQO-S merges further on our batches than on the paper's. It leaves at most a sixth of the queries, where the paper's
      leaves at least a fifth, so it may be a weaker baseline here.
  - claim: Choosing by cost beats choosing by structure at every size of the common subquery.
    section: V-A
    paper_value: about 0.5×
    experiments: { native: Figure 16, jena: Figure 16 on Jena, virtuoso: Figure 30a }
    queries: [seed_size]
    of: *mqo
    over: *by-structure
    below: 1
    magnitude: { across: any, at_most: 0.5 }
    note: *greedy
  - claim: Clustering and distribution take under 2% of the time.
    section: V-A
    paper_value: under 2%
    experiments: { native: Figure 13, cold: null, jena: null, virtuoso: null }
    queries: [queries]
    of: { engine: MQO, measure: "phase:clustering+phase:distribution/time - phase:output" }
    below: 2
    cause: That work takes a few milliseconds on every host, and our store runs a whole batch in some tens of milliseconds.
  - claim: Most of a rewritten query's time goes into its common subquery.
    section: V-A
    paper_value: over 90%
    experiments: { native: Figure 17, cold: Figure 17 cold, jena-common: Figure 17 on Jena }
    queries: [seed_size]
    of: { engine: MQO probed, measure: "phase:common/phase:execution" }
    above: 50
    magnitude: { above: 90 }
    note: The common subqueries are timed first, so in a cold run they warm the caches, and their share is an upper bound.
