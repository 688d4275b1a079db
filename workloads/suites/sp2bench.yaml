# SP²Bench's queries, on the output of its generator: `optbench run sp2bench --data sp2b.n3`.
datasets: []
queries: sp2bench
engines: [native, betree, lbr, sqgm, hybrid, oxigraph]
repetitions: 3
timeout: 10s
