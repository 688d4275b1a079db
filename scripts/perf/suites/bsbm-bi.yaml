# BSBM's Business Intelligence templates.
datasets: bsbm:14000
queries: { file: bsbm-bi, instances: 3 }
engines: [hybrid, virtuoso]
verify: values # the peers respell numbers
threads: 2
repetitions: 3
timeout: 10s
