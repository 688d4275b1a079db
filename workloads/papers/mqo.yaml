name: mqo
title: "Le, Kementsietsidis, Duan and Li: multi-query optimisation"
needs: $needs
budget: $budget
scales: # tiny, default, paper
  needs:
    - 50 seconds, 2 GB of memory and 0.1 GB of disk
    - 10 minutes, 6 GB of memory and 0.5 GB of disk
    - 30 minutes, 12 GB of memory and 1 GB of disk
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
  selectivity: [[0.1, 2], [0.1, 1, 4], [0.1, 0.5, 1, 2, 4]]
  checker: [oxigraph, duckdb, duckdb]
  timeout: [500ms, 20s, 2min]
  repetitions: [2, 5, 5]
  # Another store is slower, so it gets less data and fewer points.
  without_peers: [The tiny scale starts no peer., null, null]
  foreign_batch: [3, 20, 20]
  foreign_kappa: [1, 2, 2]
  foreign_queries: [[2, 4], [12, 32], [12, 32]]
  foreign_seeds: [[1, 2], [2, 4], [2, 4]]
  foreign_timeout: [500ms, 10s, 10s]
  foreign_repetitions: [2, 4, 4]

experiments:
  - name: selectivities
    title: "Figure 7: the predicates"
    stand_in: Our own distribution, since the paper's figure was not at hand. It spans Table I's range.
    facts: { selectivities: $data_name }

  - name: native
    title: "Figures 9 to 25"
    stand_in: >-
      $data_name, and the native operators, warm, for Jena TDB with cold caches. As in the paper, a time covers
      rewriting, execution and distribution. Writing the rows as text, which no variant can save, is shown apart.
      The direct variant is our own, for which the paper gets no credit. The variants must agree on the number of rows.
    suite:
      datasets: [$data]
      queries:
        - planted: { queries: $queries }
          engines: [No-MQO, MQO-S, MQO, MQO-KM, direct, MQO-C, MQO-noKM-C]
        - planted: { queries: $batch, seed_size: $seed_size }
          engines: [No-MQO, MQO-S, MQO, direct, MQO-S probed, MQO probed]
        - { planted: { queries: $batch, seeds: $seeds }, engines: &main [No-MQO, MQO-S, MQO, direct] }
        - { planted: { queries: $batch, size: $size }, engines: *main }
        - { planted: { queries: $batch, min_selectivity: $selectivity }, engines: *main }
        - { planted: { queries: $batch, rest_min_selectivity: 0, max_selectivity: $selectivity }, engines: *main }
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
        label: time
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
        label: time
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
        label: time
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
        label: time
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
        label: time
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
        label: time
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
        label: time
        in_paper: MQO saves at least 50%. Above 1%, MQO-S is no faster than No-MQO.

  - name: data
    title: Figure 26
    stand_in: The native operators, warm, for Jena TDB with cold caches.
    suite:
      datasets: $series
      queries: [{ planted: { queries: $batch } }]
      engines: [*none, *structure, *cost, *direct]
      verify: rows
      warmups: 0
      timeout: $timeout
      repetitions: $repetitions
    show:
      - title: "Figure 26: evaluation time on growing data"
        kind: growth
        measure: "time - phase:output"
        label: time
        in_paper: From 3 to 9 million triples, MQO saves 50% to 65%.

  - name: other-reading
    title: The default batch under the other reading of Table I
    stand_in: >-
      Table I lets no pattern of a query be rarer than 1%, and the other experiments follow it, but for Figures 24
      and 25. The paper's prose applies that floor only to the common subqueries. A query then often has a rarer
      pattern of its own.
    suite:
      datasets: [$data]
      queries:
        - { name: floor on all patterns, planted: { queries: $batch } }
        - { name: floor on the common subqueries, planted: { queries: $batch, rest_min_selectivity: 0 } }
      engines: [*none, *cost]
      verify: rows
      timeout: $timeout
      repetitions: $repetitions
    show:
      - title: "Readings: evaluation time"
        kind: table
        columns: [[No-MQO, No-MQO, "time - phase:output"], [MQO, MQO, "time - phase:output"], [queries run, MQO, "counter:rewritten_queries"]]

  - name: check
    title: The answers against an independent engine
    stand_in: Only the batch with Table I's default values, since $checker is too slow for all of them.
    suite:
      datasets: [$data]
      queries: [{ planted: { queries: $batch } }]
      engines: [*none, *structure, *cost, *direct, $checker]
      warmups: 0
      repetitions: 1
      timeout: 5min
    show:
      - title: "Rows: the default batch"
        kind: table
        columns: [[No-MQO, No-MQO, rows], [MQO-S, MQO-S, rows], [MQO, MQO, rows], [direct, direct, rows]]

  - name: virtuoso
    title: "Figures 27 to 32 on Virtuoso"
    not_run: $without_peers
    stand_in: >-
      One university, batches of $foreign_batch queries and the two ends of each range. The native engine checks the rows.
      The rewritten queries have a LIMIT that no answer reaches, without which Virtuoso 7.2 loses values.
    suite:
      datasets: [{ lubm: 1, extended: true }]
      queries: &sweeps
        - planted: { queries: $foreign_queries, seeds: $foreign_kappa }
        - planted: { queries: $foreign_batch, seeds: $foreign_kappa, min_selectivity: [0.1, 4] }
        - planted: { queries: $foreign_batch, seeds: $foreign_kappa, rest_min_selectivity: 0, max_selectivity: [0.1, 4] }
        - planted: { queries: $foreign_batch, seeds: $foreign_kappa, seed_size: [1, 5] }
        - planted: { queries: $foreign_batch, seeds: $foreign_kappa, size: [5, 9] }
        - planted: { queries: $foreign_batch, seeds: $foreign_seeds }
      engines:
        - { name: No-MQO, engine: virtuoso }
        - { name: MQO-S, engine: "mqo:variant=structure,host=(virtuoso)" }
        - { name: MQO, engine: "mqo:host=(virtuoso)" }
        - native
      verify: rows
      timeout: $foreign_timeout
      memory: 4GB
      repetitions: $foreign_repetitions
    show:
      - { title: "Figure 27a: evaluation time on Virtuoso", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 28a: evaluation time on Virtuoso", kind: sweep, queries: [min_selectivity], x_label: "least selectivity in the common subquery, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 29a: evaluation time on Virtuoso", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 30a: evaluation time on Virtuoso", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 31a: evaluation time on Virtuoso", kind: sweep, queries: [size], x_label: "patterns in a query", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 32a: evaluation time on Virtuoso", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: [No-MQO, MQO-S, MQO] }

  - name: jena
    title: "Figures 12 to 25 on Jena, the paper's main store"
    not_run: $without_peers
    stand_in: As above, without the LIMIT, and with Jena's graphs in memory for TDB with cold caches.
    suite:
      datasets: [{ lubm: 1, extended: true }]
      queries: *sweeps
      engines:
        - { name: No-MQO, engine: jena }
        - { name: MQO-S, engine: "mqo:variant=structure,form=siblings,host=(jena)" }
        - { name: MQO, engine: "mqo:form=siblings,host=(jena)" }
        - native
      verify: rows
      timeout: $foreign_timeout
      memory: 4GB
      repetitions: $foreign_repetitions
    show:
      - { title: "Figure 12 on Jena: evaluation time", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 23 on Jena: evaluation time", kind: sweep, queries: [min_selectivity], x_label: "least selectivity in the common subquery, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 25 on Jena: evaluation time", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 16 on Jena: evaluation time", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 21 on Jena: evaluation time", kind: sweep, queries: [size], x_label: "patterns in a query", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 19 on Jena: evaluation time", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: [No-MQO, MQO-S, MQO] }

  - name: jena-common
    title: Figure 17 on Jena
    not_run: $without_peers
    stand_in: As above.
    suite:
      datasets: [{ lubm: 1, extended: true }]
      queries: [{ planted: { queries: $foreign_batch, seeds: $foreign_kappa, seed_size: [1, 3, 5] } }]
      engines: [{ name: MQO probed, engine: "mqo:form=siblings,probe=true,host=(jena)" }, jena, native]
      verify: rows
      timeout: $foreign_timeout
      memory: 4GB
      repetitions: $foreign_repetitions
    show:
      - title: "Figure 17 on Jena: the common subqueries alone, against the whole execution"
        kind: sweep
        x_label: patterns in the common subquery
        engines: [MQO probed]
        measure: "phase:common/phase:execution"
        label: share

  - name: foreign
    title: "Figures 27 to 32 on a third store"
    stand_in: As above, with $host for Sesame.
    suite:
      datasets: [{ lubm: 1, extended: true }]
      queries: *sweeps
      engines:
        - { name: No-MQO, engine: $host }
        - { name: MQO-S, engine: "mqo:variant=structure,host=($host)" }
        - { name: MQO, engine: "mqo:host=($host)" }
        - native
      verify: rows
      warmups: 0
      timeout: $foreign_timeout
      memory: 4GB
      repetitions: $foreign_repetitions
    show:
      - { title: "Figure 27b: evaluation time on $host", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 28b: evaluation time on $host", kind: sweep, queries: [min_selectivity], x_label: "least selectivity in the common subquery, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 29b: evaluation time on $host", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 30b: evaluation time on $host", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 31b: evaluation time on $host", kind: sweep, queries: [size], x_label: "patterns in a query", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 32b: evaluation time on $host", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: [No-MQO, MQO-S, MQO] }

claims:
  - claim: Bootstrapping by k-means makes clustering faster.
    section: V-A
    paper_value: about 10×
    experiment: native
    figure: Figure 9
    queries: [queries]
    of: { engine: MQO-noKM-C, measure: "phase:clustering" }
    over: { engine: MQO-C, measure: "phase:clustering" }
    at_least: 1
    magnitude: { across: any, at_least: 10 }
    cause: >-
      Our gain grows with the batch up to the number of k-means sets, which is four for the paper's largest batch
      (Figure 9).
  - claim: On the native operators, k-means alone saves less than a tenth of the time.
    section: V-A
    paper_value: 0.9× or more
    experiment: native
    figure: Figure 10
    queries: [queries]
    of: { engine: MQO-KM, measure: "time - phase:output" }
    over: { engine: No-MQO, measure: "time - phase:output" }
    across: mean
    at_least: 0.9
  - claim: MQO runs fewer queries.
    section: V-A
    paper_value: down to 0.4×
    experiment: native
    figure: Figure 11
    queries: [queries]
    of: { engine: MQO, measure: "counter:rewritten_queries" }
    over: { engine: No-MQO, measure: "counter:rewritten_queries" }
    at_most: 0.999
    magnitude: { across: any, at_most: 0.4 }
  - claim: On the native operators, MQO saves time at every size of batch.
    section: V-A
    paper_value: down to 0.4×
    experiment: native
    figure: Figure 12
    queries: [queries]
    of: { engine: MQO, measure: "time - phase:output" }
    over: { engine: No-MQO, measure: "time - phase:output" }
    at_most: 1
    magnitude: { across: any, at_most: 0.4 }
    cause: &optional-lookups >-
      Lookups under OPTIONALs cost our operators what sharing saves, for the direct variant shares without them and
      takes about half the time.
  - claim: On the native operators, clustering and distribution are a small part of the time.
    section: V-A
    paper_value: under 2%
    experiment: native
    figure: Figure 13
    queries: [queries]
    of: { engine: MQO, measure: "phase:clustering+phase:distribution/time - phase:output" }
    at_most: 25
    magnitude: { at_most: 2 }
    cause: A batch runs in a fraction of a second here; on Jena the same work is under 2%.
  - claim: On the native operators, choosing by cost beats choosing by structure alone.
    section: V-A
    paper_value: always better
    experiment: native
    figure: Figure 16
    queries: [seed_size]
    of: { engine: MQO, measure: "time - phase:output" }
    over: { engine: MQO-S, measure: "time - phase:output" }
    at_most: 1
  - claim: On the native operators, most of a rewritten query's time goes into its common subquery.
    section: V-A
    paper_value: over 90%
    experiment: native
    figure: Figure 17
    queries: [seed_size]
    of: { engine: MQO probed, measure: "phase:common/phase:execution" }
    at_least: 50
    magnitude: { at_least: 90 }
    cause: &warm-lookups >-
      Each row of the common subquery is looked up in every OPTIONAL, and warm in memory a lookup costs the same in
      both places, where the paper read a cold disk.
  - claim: On Jena, most of a rewritten query's time goes into its common subquery.
    section: V-A
    paper_value: over 90%
    experiment: jena-common
    figure: Figure 17 on Jena
    of: { engine: MQO probed, measure: "phase:common/phase:execution" }
    at_least: 50
    magnitude: { at_least: 90 }
    cause: *warm-lookups
  - claim: On the native operators, MQO saves time at every size of query.
    section: V-A
    paper_value: 0.3× to 0.6×
    experiment: native
    figure: Figure 21
    queries: [size]
    of: { engine: MQO, measure: "time - phase:output" }
    over: { engine: No-MQO, measure: "time - phase:output" }
    at_most: 1
    magnitude: { at_most: 0.6 }
    cause: *optional-lookups
  - claim: On the native operators, MQO saves time on the largest data.
    section: V-A
    paper_value: 0.35× to 0.5×
    experiment: data
    figure: Figure 26
    of: { engine: MQO, measure: "time - phase:output" }
    over: { engine: No-MQO, measure: "time - phase:output" }
    at_most: 1
    magnitude: { at_most: 0.5 }
    cause: *optional-lookups
  - claim: MQO saves time on Virtuoso.
    section: V-A
    paper_value: 0.25× to 0.6×
    experiment: virtuoso
    figure: Figure 27a
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    magnitude: { across: mean, at_most: 0.6 }
  - claim: On Jena, MQO saves time as the batch grows.
    section: V-A
    paper_value: down to 0.4×
    experiment: jena
    figure: Figure 12 on Jena
    queries: [queries]
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    magnitude: { across: any, at_most: 0.4 }
  - claim: On Jena, MQO saves time as the common subquery grows.
    section: V-A
    paper_value: down to 0.25×
    experiment: jena
    figure: Figure 16 on Jena
    queries: [seed_size]
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    magnitude: { across: any, at_most: 0.25 }
  - claim: On Jena, MQO saves time as the queries grow.
    section: V-A
    paper_value: 0.3× to 0.6×
    experiment: jena
    figure: Figure 21 on Jena
    queries: [size]
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    magnitude: { across: mean, at_most: 0.6 }
  - claim: On Jena, MQO saves time as the common subquery becomes less selective.
    section: V-A
    paper_value: 0.5× to 0.9×
    experiment: jena
    figure: Figure 23 on Jena
    queries: [min_selectivity]
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    magnitude: { across: mean, at_most: 0.9 }
  - claim: On Jena, MQO saves time as the other patterns become less selective.
    section: V-A
    paper_value: at most 0.5×
    experiment: jena
    figure: Figure 25 on Jena
    queries: [max_selectivity]
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    magnitude: { across: mean, at_most: 0.5 }
  - claim: On Jena, clustering and distribution are a small part of the time.
    section: V-A
    paper_value: under 2%
    experiment: jena
    queries: [queries]
    of: { engine: MQO, measure: "phase:clustering+phase:distribution/time" }
    at_most: 25
    magnitude: { at_most: 2 }
  - claim: MQO saves time on a third store, here $host.
    section: V-A
    paper_value: 0.25× to 0.6× on Sesame
    experiment: foreign
    figure: Figure 27b
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
    cause: >-
      Oxigraph matches each OPTIONAL on its own, where patterns that only the common subquery links form a Cartesian
      product, and runs out of memory even if that subquery has one row. Sesame itself is untested.
