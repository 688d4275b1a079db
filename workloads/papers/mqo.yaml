name: mqo
title: "Le, Kementsietsidis, Duan and Li: multi-query optimisation"
needs: $needs
scales: # tiny, default, paper
  needs:
    - 50 seconds, 2 GB of memory and 0.1 GB of disk
    - 5 minutes, 3 GB of memory and 0.3 GB of disk
    - 6 hours, 16 GB of memory and 1 GB of disk
  data: [{ lubm: 1, extended: true }, { lubm: 14, extended: true }, { lubm: 14, extended: true }]
  data_name: ["lubm:1,extended", "lubm:14,extended", "lubm:14,extended"]
  foreign_data: [{ lubm: 1, extended: true }, { lubm: 1, extended: true }, { lubm: 14, extended: true }]
  series:
    - [{ lubm: 1, extended: true }, { lubm: 2, extended: true }]
    - &sizes [{ lubm: 10, extended: true }, { lubm: 14, extended: true }, { lubm: 21, extended: true }, { lubm: 31, extended: true }]
    - *sizes
  batch: [8, 100, 100]
  queries: [[8, 12], [60, 100, 160], [60, 80, 100, 120, 140, 160]]
  seed_size: [[2, 4], [1, 3, 5], [1, 2, 3, 4, 5]]
  seeds: [[2, 3], [5, 7, 10], [5, 6, 7, 8, 9, 10]]
  size: [[5, 7], [5, 7, 9], [5, 6, 7, 8, 9]]
  selectivity: [[0.1, 2], [0.1, 1, 4], [0.1, 0.5, 1, 2, 4]]
  timeout: [500ms, 2s, 10min]
  repetitions: [2, 3, 5]
  # Another store is slower, so it gets less work.
  foreign_batch: [3, 6, 100]
  foreign_kappa: [1, 2, 6]
  foreign_queries: [[2, 4], [4, 8], [60, 80, 100, 120, 140, 160]]
  foreign_seed_size: [[2, 4], [2, 4], [1, 2, 3, 4, 5]]
  foreign_seeds: [[1, 2], [1, 2], [5, 6, 7, 8, 9, 10]]
  foreign_size: [[5, 7], [5, 7], [5, 6, 7, 8, 9]]
  foreign_selectivity: [[0.1, 2], [0.1, 2], [0.1, 0.5, 1, 2, 4]]
  foreign_timeout: [500ms, 3s, 30min]
  foreign_repetitions: [2, 2, 3]

experiments:
  - name: selectivities
    title: "Figure 7: the predicates"
    stand_in: Our own distribution, since the paper's figure was not at hand. It spans Table I's range.
    facts: { selectivities: $data_name }

  - name: native
    title: "Figures 9 to 25"
    stand_in: The native operators, warm, for Jena TDB with cold caches. `direct` is our own variant.
    suite:
      datasets: [$data]
      queries:
        - { planted: { queries: $queries }, engines: [No-MQO, MQO-S, MQO, MQO-noKM, MQO-KM, direct] }
        - planted: { queries: $batch, seed_size: $seed_size }
          engines: [No-MQO, MQO-S, MQO, direct, MQO-S probed, MQO probed]
        - { planted: { queries: $batch, seeds: $seeds }, engines: &main [No-MQO, MQO-S, MQO, direct] }
        - { planted: { queries: $batch, size: $size }, engines: *main }
        - { planted: { queries: $batch, min_selectivity: $selectivity }, engines: *main }
        - { planted: { queries: $batch, max_selectivity: $selectivity }, engines: *main }
      engines:
        - { name: No-MQO, engine: "mqo:variant=none" }
        - { name: MQO-S, engine: "mqo:variant=structure" }
        - { name: MQO, engine: mqo }
        - { name: direct, engine: "mqo:variant=direct" }
        - { name: MQO-noKM, engine: "mqo:variant=no-k-means" }
        - { name: MQO-KM, engine: "mqo:variant=k-means-only" }
        - { name: MQO-S probed, engine: "mqo:variant=structure,probe=true" }
        - { name: MQO probed, engine: "mqo:probe=true" }
      verify: rows
      timeout: $timeout
      repetitions: $repetitions
    show:
      - { title: "Figure 9: clustering time", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [MQO, MQO-noKM], measure: "phase:clustering" }
      - { title: "Figure 10: k-means alone", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-KM] }
      - { title: "Figure 11: queries after rewriting", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-S, MQO], measure: "counter:rewritten_queries", label: queries }
      - { title: "Figure 12: evaluation time", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-S, MQO, direct] }
      - { title: "Figure 13: clustering and rewriting", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [MQO-S, MQO], measure: "phase:clustering+phase:rewriting" }
      - { title: "Figure 14: distributing the rows", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [MQO-S, MQO], measure: "phase:distribution" }
      - { title: "Figure 15: queries after rewriting", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [No-MQO, MQO-S, MQO], measure: "counter:rewritten_queries", label: queries }
      - { title: "Figure 16: evaluation time", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [No-MQO, MQO-S, MQO, direct] }
      - { title: "Figure 17: the common subqueries alone, against the whole execution", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [MQO-S probed, MQO probed], measure: "phase:common/phase:execution", label: share }
      - { title: "Figure 18: queries after rewriting", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: [No-MQO, MQO-S, MQO], measure: "counter:rewritten_queries", label: queries }
      - { title: "Figure 19: evaluation time", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: [No-MQO, MQO-S, MQO, direct] }
      - { title: "Figure 20: queries after rewriting", kind: sweep, queries: [size], x_label: "patterns in a query", engines: [No-MQO, MQO-S, MQO], measure: "counter:rewritten_queries", label: queries }
      - { title: "Figure 21: evaluation time", kind: sweep, queries: [size], x_label: "patterns in a query", engines: [No-MQO, MQO-S, MQO, direct] }
      - { title: "Figure 22: queries after rewriting", kind: sweep, queries: [min_selectivity], x_label: "least selectivity, percent", engines: [No-MQO, MQO-S, MQO], measure: "counter:rewritten_queries", label: queries }
      - { title: "Figure 23: evaluation time", kind: sweep, queries: [min_selectivity], x_label: "least selectivity, percent", engines: [No-MQO, MQO-S, MQO, direct] }
      - { title: "Figure 24: queries after rewriting", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: [No-MQO, MQO-S, MQO], measure: "counter:rewritten_queries", label: queries }
      - { title: "Figure 25: evaluation time", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: [No-MQO, MQO-S, MQO, direct] }

  - name: data
    title: "Figure 26"
    stand_in: The native operators, warm, for Jena TDB with cold caches.
    suite:
      datasets: $series
      queries: [{ planted: { queries: $batch } }]
      engines:
        - { name: No-MQO, engine: "mqo:variant=none" }
        - { name: MQO-S, engine: "mqo:variant=structure" }
        - { name: MQO, engine: mqo }
        - { name: direct, engine: "mqo:variant=direct" }
      verify: rows
      timeout: $timeout
      repetitions: $repetitions
    show: [{ title: "Figure 26: evaluation time on growing data", kind: growth }]

  - name: foreign
    title: "Figures 27 to 32: another store"
    stand_in: $host for Virtuoso 6 and Sesame, with batches of $foreign_batch queries. The native host checks the rows.
    suite:
      datasets: [$foreign_data]
      queries:
        - { planted: { queries: $foreign_queries, seeds: $foreign_kappa } }
        - { planted: { queries: $foreign_batch, seeds: $foreign_kappa, seed_size: $foreign_seed_size } }
        - { planted: { queries: $foreign_batch, seeds: $foreign_seeds } }
        - { planted: { queries: $foreign_batch, seeds: $foreign_kappa, size: $foreign_size } }
        - { planted: { queries: $foreign_batch, seeds: $foreign_kappa, min_selectivity: $foreign_selectivity } }
        - { planted: { queries: $foreign_batch, seeds: $foreign_kappa, max_selectivity: $foreign_selectivity } }
      engines:
        - { name: No-MQO, engine: $host }
        - { name: MQO-S, engine: "mqo:variant=structure,host=($host)" }
        - { name: MQO, engine: "mqo:host=($host)" }
        - native
      verify: rows
      warmups: 0
      timeout: $foreign_timeout
      repetitions: $foreign_repetitions
    show:
      - { title: "Figure 27: evaluation time on $host", kind: sweep, queries: [queries], x_label: "queries in the batch", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 28: evaluation time on $host", kind: sweep, queries: [min_selectivity], x_label: "least selectivity, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 29: evaluation time on $host", kind: sweep, queries: [max_selectivity], x_label: "greatest selectivity, percent", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 30: evaluation time on $host", kind: sweep, queries: [seed_size], x_label: "patterns in the common subquery", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 31: evaluation time on $host", kind: sweep, queries: [size], x_label: "patterns in a query", engines: [No-MQO, MQO-S, MQO] }
      - { title: "Figure 32: evaluation time on $host", kind: sweep, queries: [seeds], x_label: "common subqueries", engines: [No-MQO, MQO-S, MQO] }

claims:
  - claim: MQO saves at least 40% of the time.
    section: "V-A"
    paper_value: "0.25× to 0.6×"
    experiment: native
    queries: [size]
    of: { engine: MQO }
    over: { engine: No-MQO }
    at_most: 0.6
  - claim: Choosing by cost beats choosing by structure alone.
    section: "V-A"
    paper_value: "always better"
    experiment: native
    queries: [seed_size]
    of: { engine: MQO }
    over: { engine: MQO-S }
    at_most: 1
  - claim: MQO can halve the number of queries.
    section: "V-A"
    paper_value: "down to 0.4×"
    experiment: native
    queries: [queries]
    of: { engine: MQO, measure: "counter:rewritten_queries" }
    over: { engine: No-MQO, measure: "counter:rewritten_queries" }
    across: any
    at_most: 0.5
  - claim: Bootstrapping by k-means makes clustering several times faster.
    section: "V-A"
    paper_value: "about 10×"
    experiment: native
    queries: [queries]
    of: { engine: MQO-noKM, measure: "phase:clustering" }
    over: { engine: MQO, measure: "phase:clustering" }
    across: mean
    at_least: 3
  - claim: k-means alone saves next to nothing.
    section: "V-A"
    paper_value: "0.9× or more"
    experiment: native
    queries: [queries]
    of: { engine: MQO-KM }
    over: { engine: No-MQO }
    across: mean
    at_least: 0.9
  - claim: MQO also saves time on another store.
    section: "V-A"
    paper_value: "consistent savings"
    experiment: foreign
    of: { engine: MQO }
    over: { engine: No-MQO }
    across: mean
    at_most: 1
