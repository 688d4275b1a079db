# What SQGM's rewriting gains or loses on two hosts.
datasets: [lubm:1, lubm:5, lubm:10]
queries: [sqgm-lubm]
engines: [native, sqgm, oxigraph, sqgm:host=oxigraph]
timeout: 10s
