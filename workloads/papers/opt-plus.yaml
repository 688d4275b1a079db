name: opt-plus
title: "Cheng and Hartig: OPT+"
needs: $needs
scales: # tiny, default, paper
  needs:
    - 40 seconds, 1 GB of memory and 0.1 GB of disk
    - 2 minutes, 1 GB of memory and 0.1 GB of disk
    - an hour, 4 GB of memory and 1 GB of disk; with DBpedia and a log, a day
  # The reference evaluator can check one university.
  data: ["lubm:1", "lubm:1", "lubm:50"]
  delay: [10us, 100us, 1ms]
  generated: [5, 30, 1000]
  logged: [20, 1000, 60000]
  repetitions: [2, 5, 5]

experiments:
  - name: usage
    title: "Table 2 and Figure 2: OPTIONAL in your log"
    facts: { usage: { log: $log } }
  - name: growth
    title: "Table 3 and Figure 3: how OPT+ grows the answers of your log"
    facts: { usage: { log: $log, data: $dbpedia } }
  - name: usage-lubm
    title: "Tables 2 and 3, and Figures 2 and 3, on LUBM"
    stand_in: Our 41 LUBM queries for the logs of public endpoints. They say nothing about real use.
    facts: { usage: { log: sqgm-lubm, data: "lubm:1" } }

  - name: extremes
    title: "Table 4 and Figures 4 to 7: the four extreme cases"
    stand_in: $data for DBpedia 3.5.1, with the four queries rewritten for it. The back end is HDT, as in the paper.
    suite:
      datasets: $data
      queries: opt-plus-lubm
      engines: &four
        - { name: NLJ (OPT), engine: "optplus:algorithm=nlj,backend=hdt" }
        - { name: NLJ+, engine: "optplus:algorithm=nlj+,backend=hdt" }
        - { name: mNLJ+, engine: "optplus:algorithm=mnlj+,backend=hdt" }
        - { name: OPT+-like, engine: "optplus:algorithm=rewrite,backend=hdt" }
      repetitions: $repetitions
    show:
      - title: "Table 4: rows"
        kind: table
        columns: &rows [[OPTIONAL, NLJ (OPT), rows], [OPT+, NLJ+, rows]]
      - { title: "Figure 4a: time to a share of the rows", kind: curves, measure: percent_rows, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 5a: time to the first rows", kind: curves, measure: first_rows }
      - { title: "Figure 6a: triples retrieved for a share of the rows", kind: curves, measure: percent_triples, label: triples, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 7a: total time", kind: bars, engines: [NLJ+, mNLJ+, OPT+-like] }

  - name: delayed
    title: "Figures 4 to 7 with a simulated delay"
    stand_in: As above, and a simulated wait of $delay for each request and page in place of a remote source.
    suite:
      datasets: $data
      queries: opt-plus-lubm
      engines:
        - { name: NLJ (OPT), engine: "optplus:algorithm=nlj,backend=hdt,delay=$delay" }
        - { name: NLJ+, engine: "optplus:algorithm=nlj+,backend=hdt,delay=$delay" }
        - { name: mNLJ+, engine: "optplus:algorithm=mnlj+,backend=hdt,delay=$delay" }
        - { name: OPT+-like, engine: "optplus:algorithm=rewrite,backend=hdt,delay=$delay" }
      warmups: 0
      repetitions: 2
      timeout: 10min
    show:
      - { title: "Figure 4b: time to a share of the rows, simulated delay", kind: curves, measure: percent_rows, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 5b: time to the first rows, simulated delay", kind: curves, measure: first_rows }
      - { title: "Figure 6b: triples retrieved for a share of the rows, simulated delay", kind: curves, measure: percent_triples, label: triples, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 7b: total time, simulated delay", kind: bars, engines: [NLJ+, mNLJ+, OPT+-like] }

  - name: workload
    title: "Figures 8 and 9: many queries"
    stand_in: Generated queries on $data for a log of DBpedia 3.5.1.
    suite: { datasets: $data, queries: [{ generate: $generated }], engines: *four, timeout: 1s, repetitions: $repetitions }
    show:
      - { title: "Figure 8a: the three ways to run OPT+", kind: wins, measure: percent_rows, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 9a: OPT+ against OPTIONAL", kind: wins, measure: first_rows, engines: [NLJ (OPT), NLJ+] }
      - { title: "Figure 9a-modified: mNLJ+ against OPTIONAL", kind: wins, measure: first_rows, engines: [NLJ (OPT), mNLJ+] }

  - name: extremes-dbpedia
    title: "Table 4 and Figures 4 to 7 on DBpedia"
    suite: { datasets: $dbpedia, queries: opt-plus-dbpedia, engines: *four, repetitions: $repetitions, open_timeout: 12h }
    show:
      - { title: "Table 4c: rows on DBpedia", kind: table, columns: *rows }
      - { title: "Figure 4c: time to a share of the rows, DBpedia", kind: curves, measure: percent_rows, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 5c: time to the first rows, DBpedia", kind: curves, measure: first_rows }
      - { title: "Figure 6c: triples retrieved for a share of the rows, DBpedia", kind: curves, measure: percent_triples, label: triples, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 7c: total time, DBpedia", kind: bars, engines: [NLJ+, mNLJ+, OPT+-like] }

  - name: workload-dbpedia
    title: "Figures 8 and 9 on DBpedia and your log"
    suite:
      datasets: $dbpedia
      queries: [{ log: $log, limit: $logged }]
      engines: *four
      timeout: 10s
      repetitions: $repetitions
      open_timeout: 12h
    show:
      - { title: "Figure 8b: the three ways to run OPT+", kind: wins, measure: percent_rows, engines: [NLJ+, mNLJ+, OPT+-like] }
      - { title: "Figure 9b: OPT+ against OPTIONAL", kind: wins, measure: first_rows, engines: [NLJ (OPT), NLJ+] }
      - { title: "Figure 9b-modified: mNLJ+ against OPTIONAL", kind: wins, measure: first_rows, engines: [NLJ (OPT), mNLJ+] }

claims:
  - claim: OPT+ can more than double an answer.
    section: "8, C1.3"
    paper_value: "for some queries"
    experiment: workload
    of: { engine: NLJ+, measure: rows }
    over: { engine: NLJ (OPT), measure: rows }
    across: any
    at_least: 2
  - claim: OPT+ brings the first rows no great advantage on a local store.
    section: "8, C2.1"
    paper_value: "under 1 ms apart"
    experiment: extremes
    of: { engine: NLJ (OPT), measure: "first_rows:10" }
    over: { engine: NLJ+, measure: "first_rows:10" }
    across: mean
    at_most: 2
  - claim: Rewriting to joins and UNIONs answers later than NLJ+.
    section: "8, C2.2"
    paper_value: "typically worse"
    experiment: extremes
    of: { engine: OPT+-like, measure: "percent_rows:50" }
    over: { engine: NLJ+, measure: "percent_rows:50" }
    across: mean
    at_least: 1
  - claim: That rewriting retrieves more triples.
    section: "8, C2.2"
    paper_value: "more"
    experiment: extremes
    of: { engine: OPT+-like, measure: "percent_triples:100" }
    over: { engine: NLJ+, measure: "percent_triples:100" }
    at_least: 1.01
  - claim: mNLJ+ answers sooner than NLJ+ on some query.
    section: "8, C2.3"
    paper_value: "in some cases"
    experiment: extremes
    of: { engine: mNLJ+, measure: "percent_rows:50" }
    over: { engine: NLJ+, measure: "percent_rows:50" }
    across: any
    at_most: 1
  - claim: NLJ+ answers sooner than mNLJ+ on some query.
    section: "8, C2.3"
    paper_value: "in some cases"
    experiment: extremes
    of: { engine: NLJ+, measure: "percent_rows:10" }
    over: { engine: mNLJ+, measure: "percent_rows:10" }
    across: any
    at_most: 1
