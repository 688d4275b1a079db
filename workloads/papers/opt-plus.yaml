name: opt-plus
title: "Cheng and Hartig: OPT+"
needs: $needs
budget: $budget
scales: # tiny, default, paper
  needs:
    - 40 seconds, 1 GB of memory and 0.1 GB of disk
    - 3 minutes, 1 GB of memory and 0.1 GB of disk
    - 6 minutes, 5 GB of memory and 1 GB of disk; with DBpedia and a log, a day
  budget: [none, 10s, 20s]
  data: ["lubm:1", "lubm:1", "lubm:9"]
  delay: [10us, 100us, 1ms]
  generated: [5, 30, 100]
  logged: [20, 1000, 60000]
  repetitions: [2, 5, 5]

experiments:
  - name: usage
    title: "Table 2 and Figure 2: OPTIONAL in your log"
    facts: { usage: { log: $log } }
    printed:
      - [DBpedia 3.5.1 in the paper, 6036916, "1,740,941 (28.8%)", "630,004 (10.4%)", "1,599,087 (26.5%)", "574,720 (9.5%)", "", ""]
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
        printed: &printed-rows { Q1: [21862, 21862], Q2: [21862, 43724], Q3: [65618, 87480], Q4: [809372, 810486] }
      - title: "Figure 4: time to a share of the rows"
        kind: curves
        measure: percent_rows
        engines: &three [NLJ+, mNLJ+, OPT+-like]
        in_paper: OPT+-like is the slowest on Q1 to Q3. mNLJ+ is the fastest on those, and NLJ+ beats it on Q4.
      - title: "Figure 5: time to the first rows"
        kind: curves
        measure: first_rows
        in_paper: On Q1, OPT+-like gives its first row after 81 ms. On Q2 and Q3, every time is below 1 ms.
      - title: "Figure 6: triples retrieved for a share of the rows"
        kind: curves
        measure: percent_triples
        label: triples
        engines: *three
        in_paper: OPT+-like retrieves the triples of the left side twice.
      - { title: "Figure 7: total time", kind: bars, engines: *three, in_paper: OPT+-like typically takes longest. }

  - name: delayed
    title: "Beyond the paper: Figures 4 to 7 with a simulated delay"
    stand_in: One university, and a simulated wait of $delay for each request and page in place of a remote source.
    suite:
      datasets: "lubm:1"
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
      - { title: "Figure 4 delayed: time to a share of the rows", kind: curves, measure: percent_rows, engines: *three }
      - { title: "Figure 5 delayed: time to the first rows", kind: curves, measure: first_rows }
      - { title: "Figure 6 delayed: triples retrieved for a share of the rows", kind: curves, measure: percent_triples, label: triples, engines: *three }
      - { title: "Figure 7 delayed: total time", kind: bars, engines: *three }

  - name: workload
    title: "Figures 8 and 9: many queries"
    stand_in: >-
      Those of $generated generated queries that have an OPTIONAL, on one university, for 60,000 from a log of
      DBpedia 3.5.1. As in the paper, even OPTIONAL mostly gives its first hundred rows within a millisecond.
    suite: { datasets: "lubm:1", queries: [{ generate: $generated, only_optional: true }], engines: *four, timeout: 10s, repetitions: $repetitions }
    show:
      - title: "Figures 8a and 8b: how often each way to run OPT+ answers first, and its mean response time"
        kind: wins
        measure: percent_rows
        engines: *three
        in_paper: Of 20,797 queries, mNLJ+ wins far more than NLJ+, and OPT+-like fewer than 100.
          On average OPT+-like is two orders of magnitude slower, and NLJ+ slightly faster than mNLJ+.
      - title: "Figure 8c: the lead of NLJ+ and of mNLJ+ where it wins"
        kind: leads
        measure: percent_rows
        engines: [NLJ+, mNLJ+]
        in_paper: mNLJ+ wins by little, and NLJ+ by much.
      - { title: "Figure 8d: timeouts and empty answers", kind: outcomes }
      - title: "Figure 9a: NLJ+ against OPTIONAL"
        kind: wins
        measure: first_rows
        engines: [NLJ (OPT), NLJ+]
        in_paper: NLJ+ is first on most of the 41 queries with a hundred rows.
      - { title: "Figure 9b: the winner's lead", kind: leads, measure: first_rows, engines: [NLJ (OPT), NLJ+], in_paper: Below 1 ms. }
      - title: "Figure 9c: mNLJ+ against OPTIONAL"
        kind: wins
        measure: first_rows
        engines: [NLJ (OPT), mNLJ+]
        in_paper: mNLJ+ is first on most of those queries.
      - { title: "Figure 9d: the winner's lead", kind: leads, measure: first_rows, engines: [NLJ (OPT), mNLJ+], in_paper: Below 1 ms. }

  - name: extremes-dbpedia
    title: "Table 4 and Figures 4 to 7 on DBpedia"
    suite: { datasets: $dbpedia, queries: opt-plus-dbpedia, engines: *four, repetitions: $repetitions, open_timeout: 12h }
    show:
      - { title: "Table 4 on DBpedia: rows", kind: table, columns: *rows, printed: *printed-rows }
      - { title: "Figure 4 on DBpedia: time to a share of the rows", kind: curves, measure: percent_rows, engines: *three }
      - { title: "Figure 5 on DBpedia: time to the first rows", kind: curves, measure: first_rows }
      - { title: "Figure 6 on DBpedia: triples retrieved for a share of the rows", kind: curves, measure: percent_triples, label: triples, engines: *three }
      - { title: "Figure 7 on DBpedia: total time", kind: bars, engines: *three }

  - name: workload-dbpedia
    title: "Figures 8 and 9 on DBpedia and your log"
    suite:
      datasets: $dbpedia
      queries: [{ log: $log, sample: $logged }]
      engines: *four
      timeout: 10s
      repetitions: $repetitions
      open_timeout: 12h
    show:
      - { title: "Figures 8a and 8b on DBpedia: wins and mean response times", kind: wins, measure: percent_rows, engines: *three }
      - { title: "Figure 8c on DBpedia: the lead of NLJ+ and of mNLJ+ where it wins", kind: leads, measure: percent_rows, engines: [NLJ+, mNLJ+] }
      - { title: "Figure 8d on DBpedia: timeouts and empty answers", kind: outcomes }
      - { title: "Figure 9a on DBpedia: NLJ+ against OPTIONAL", kind: wins, measure: first_rows, engines: [NLJ (OPT), NLJ+] }
      - { title: "Figure 9b on DBpedia: the winner's lead", kind: leads, measure: first_rows, engines: [NLJ (OPT), NLJ+] }
      - { title: "Figure 9c on DBpedia: mNLJ+ against OPTIONAL", kind: wins, measure: first_rows, engines: [NLJ (OPT), mNLJ+] }
      - { title: "Figure 9d on DBpedia: the winner's lead", kind: leads, measure: first_rows, engines: [NLJ (OPT), mNLJ+] }

claims:
  - claim: In real logs, OPT+ leaves many answers as they are, enlarges a sizeable part, and enlarges them most in sequences of OPTIONALs.
    section: 8, C1.1 to C1.3
    paper_value: Table 3
    not_testable: >-
      It is about what people ask of DBpedia, so no generated workload bears on it. With --log and --dbpedia,
      Table 3 shows it for your own log.
  - claim: OPT+ can more than double an answer.
    section: 8, C1.3
    paper_value: for some queries
    experiment: workload
    of: { engine: NLJ+, measure: rows }
    over: { engine: NLJ (OPT), measure: rows }
    across: any
    at_least: 2.001
  - claim: On the first hundred rows, NLJ+ gains less than a millisecond over OPTIONAL.
    section: 8, C2.1
    paper_value: under 1 ms
    experiment: workload
    figure: Figure 9b
    of: { engine: NLJ (OPT), measure: "first_rows:100" }
    minus: { engine: NLJ+, measure: "first_rows:100" }
    empty: left-out
    across: most
    at_most: 1000000
  - claim: On the first hundred rows, mNLJ+ gains less than a millisecond over OPTIONAL.
    section: 8, C2.1
    paper_value: under 1 ms
    experiment: workload
    figure: Figure 9d
    of: { engine: NLJ (OPT), measure: "first_rows:100" }
    minus: { engine: mNLJ+, measure: "first_rows:100" }
    empty: left-out
    across: most
    at_most: 1000000
  - claim: Rewriting to joins and UNIONs answers later than NLJ+ on Q1 to Q3.
    section: 7.4, C2.2
    paper_value: the worst on each
    experiment: extremes
    figure: Figure 4
    queries: [Q1, Q2, Q3]
    of: { engine: OPT+-like, measure: "percent_rows:50" }
    over: { engine: NLJ+, measure: "percent_rows:50" }
    at_least: 1
  - claim: That rewriting typically answers later than NLJ+.
    section: 8, C2.2
    paper_value: typically worse
    experiment: workload
    figure: Figures 8a and 8b
    of: { engine: OPT+-like, measure: "percent_rows:50" }
    over: { engine: NLJ+, measure: "percent_rows:50" }
    empty: left-out
    across: total
    at_least: 1
  - claim: On a real log it is two orders of magnitude slower, and mNLJ+ wins more often than NLJ+ but by less.
    section: "7.6"
    paper_value: Figure 8
    not_testable: >-
      Both depend on the log's mix of queries. The rewriting doubles with each OPTIONAL of a sequence, and our
      generated queries have at most four. With --log and --dbpedia, Figure 8 shows it for your own log.
  - claim: That rewriting retrieves more triples.
    section: 8, C2.2
    paper_value: more
    experiment: extremes
    figure: Figure 6
    of: { engine: OPT+-like, measure: "percent_triples:100" }
    over: { engine: NLJ+, measure: "percent_triples:100" }
    at_least: 1.0001
  - claim: mNLJ+ answers sooner than NLJ+ where left rows have few partners.
    section: 7.4, C2.3
    paper_value: on Q1 to Q3
    experiment: extremes
    figure: Figure 4
    queries: [Q1, Q2, Q3]
    of: { engine: mNLJ+, measure: "percent_rows:50" }
    over: { engine: NLJ+, measure: "percent_rows:50" }
    at_most: 1
  - claim: NLJ+ answers sooner than mNLJ+ where left rows have many partners.
    section: 7.4, C2.3
    paper_value: on Q4
    experiment: extremes
    figure: Figure 4
    queries: [Q4]
    of: { engine: NLJ+, measure: "percent_rows:50" }
    over: { engine: mNLJ+, measure: "percent_rows:50" }
    at_most: 1
