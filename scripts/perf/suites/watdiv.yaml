# WatDiv's basic templates.
datasets: watdiv:46
queries: { file: watdiv-basic, instances: 3 }
engines: [hybrid, virtuoso]
verify: values # the peers respell numbers
threads: 2
repetitions: 5
timeout: 10s
