name: comparison
title: Which technique wins where, beside today's
needs: $needs
scales: # tiny, default, paper
  needs:
    - 20 seconds, 1 GB of memory and 0.1 GB of disk
    - 20 minutes, 12 GB of memory and 1 GB of disk
    - 3 hours, 48 GB of memory and 5 GB of disk
  data: ["lubm:1", "lubm:13", "lubm:50"]
  watdiv: ["watdiv:1", "watdiv:20", "watdiv:1000"]
  bsbm: ["bsbm:100", "bsbm:4000", "bsbm:300000"]
  instances: [1, 2, 5]
  optional: [watdiv-optional/F4-optional, watdiv-optional, watdiv-optional]
  union: [watdiv-union/F4-union, watdiv-union, watdiv-union]
  basic: [watdiv-basic/F4, watdiv-basic, watdiv-basic]
  explore: [bsbm-explore/explore7, bsbm-explore, bsbm-explore]
  bi: [bsbm-bi/bi6, bsbm-bi, bsbm-bi]
  lubm: [be-tree-lubm/q2.4, be-tree-lubm, be-tree-lubm]
  generated: [2, 4, 100]
  timeout: [300ms, 2s, 30s]
  repetitions: [2, 3, 5]
  engines:
    - [hybrid, betree, lbr, sqgm, "optplus:algorithm=nlj", mqo, native, duckdb]
    - &all [hybrid, betree, lbr, sqgm, "optplus:algorithm=nlj", mqo, native, virtuoso, duckdb, jena, sophia, fluree, oxigraph]
    - *all
  # The tiny data is small enough for the reference.
  witnesses: [[], [virtuoso], [virtuoso]]
  wdbench_every: [100, 8, 1]
  orders: [2, 6, 12]
  order_data: ["lubm:1", "lubm:1", "lubm:13"]
  spark_engines: [[hybrid], [hybrid, spark], [hybrid, spark]]

experiments:
  # Each technique stands beside the baseline that lacks only that technique.
  - name: techniques
    title: The techniques on three generated benchmarks
    suite:
      datasets: &three [{ name: LUBM, file: $data }, { name: WatDiv, file: $watdiv }, { name: BSBM, file: $bsbm }]
      queries:
        - { file: $lubm, datasets: LUBM }
        - { file: $basic, datasets: WatDiv, instances: $instances }
        - { file: $optional, datasets: WatDiv, instances: $instances }
        - { file: $union, datasets: WatDiv, instances: $instances }
        - { file: $explore, datasets: BSBM, instances: $instances }
        - { file: $bi, datasets: BSBM, instances: $instances }
      engines: &techniques
        - { name: base, engine: "betree:variant=base" }
        - betree
        - lbr
        - native
        - sqgm
        - { name: NLJ, engine: "optplus:algorithm=nlj" }
        - yannakakis
        - dp
        - leapfrog
        - hybrid
      verify: values
      witnesses: $witnesses
      memory: 6GB
      timeout: $timeout
      repetitions: $repetitions
    show: [{ title: "Techniques: time by the shape of the query", kind: shapes }]

  - name: wdbench
    title: The techniques on Wikidata's queries
    extends: wdbench
    suite: { engines: *techniques, witnesses: [oxigraph], every: $wdbench_every, answers: count, verify: rows, repetitions: $repetitions }
    show:
      - { title: "WDBench: time by the shape of the query", kind: shapes }
      - { title: "WDBench by class: time as a multiple of that of native", kind: heatmap, baseline: native }

  - name: lsqb
    title: The techniques on LSQB's subgraph queries
    extends: lsqb
    suite: { engines: *techniques, witnesses: [duckdb], timeout: $timeout, repetitions: $repetitions }
    show: [{ title: "LSQB: time by the shape of the query", kind: shapes, dataset: sf0.003 }]

  - name: orders
    title: How much the order of the patterns matters
    suite:
      datasets: $order_data
      queries: $lubm
      orders: $orders
      engines: *techniques
      answers: count
      verify: rows
      witnesses: $witnesses
      memory: 2GB
      timeout: 300ms
      repetitions: $repetitions
    show: [{ title: "Orders: the worst order of a query's patterns over the best", kind: orders }]

  # MQO's subject is a batch, and OPT+'s the first rows.
  - name: batches
    title: MQO on the instances of templates, run together
    suite:
      datasets: *three
      queries:
        - { name: LUBM, batch: $lubm, datasets: LUBM }
        - { name: WatDiv, batch: $basic, datasets: WatDiv, instances: $instances }
        - { name: BSBM, batch: $explore, datasets: BSBM, instances: $instances }
      engines: [native, mqo, "mqo:variant=direct"]
      verify: values
      witnesses: $witnesses
      timeout: 1min
      repetitions: $repetitions
    show: [{ title: "Batches: time", kind: bars }]

  - name: first-rows
    title: OPT+ against OPTIONAL, to the first row
    suite:
      datasets: *three
      queries:
        - { file: $lubm, datasets: LUBM }
        - { file: $optional, datasets: WatDiv, instances: 1 }
        - { file: bsbm-explore/explore7, datasets: BSBM, instances: $instances }
      engines: [{ name: NLJ, engine: "optplus:algorithm=nlj" }, { name: NLJ+, engine: "optplus:algorithm=nlj+" }]
      verify: rows
      witnesses: $witnesses
      timeout: $timeout
      repetitions: $repetitions
    show: [{ title: "First rows: time", kind: bars, measure: first_row }]

  - name: shapes
    title: All engines and installed peers on LUBM
    suite:
      datasets: $data
      queries: [be-tree-lubm, ill-designed-lubm, { generate: $generated }]
      engines: $engines
      answers: count
      verify: rows
      threads: 2
      memory: 6GB
      timeout: $timeout
      repetitions: $repetitions
    show:
      - { title: "Shapes: time by the shape of the query", kind: shapes }
      - { title: "Twelve queries: hybrid and the fastest peers", kind: bars, queries: ["q1.*", "q2.*"], engines: [hybrid, betree, lbr, virtuoso, duckdb] }

  # It needs a longer limit than the others, and most of a minute to load after each timeout.
  - name: spark
    title: Spark on one machine
    suite:
      datasets: $data
      queries: be-tree-lubm
      engines: $spark_engines
      answers: count
      verify: rows
      threads: 2
      memory: 6GB
      timeout: 15s
      warmups: 0
      repetitions: 2
    show: [{ title: "Spark: the twelve queries", kind: bars, engines: [hybrid, spark] }]
