optbench := "cargo run --release --quiet --"

# List the recipes
default:
    @just --list

# Measure the engines on LUBM, check their answers and draw the report
bench *options: build
    {{ optbench }} run bench {{ options }}

# Reproduce a paper's figures and judge its claims, such as `just reproduce all`
reproduce paper *options: build
    {{ optbench }} reproduce {{ quote(paper) }} {{ options }}

# Build target/release/optbench
build:
    cargo build --release

# Install all peers, or those named
peers *names: build
    {{ optbench }} peers {{ names }}

# Start an engine in Rust, with a `pass`, a `join-order` or an `operator` of its own
new-engine name seam="pass":
    scripts/new-engine.sh {{ quote(name) }} {{ quote(seam) }}

# Rebuild, and compare an engine with the reference on random queries
check engine *options:
    cargo run --release -- check --engine {{ quote(engine) }} {{ options }}

# Write the documentation of the API for engines into target/doc
doc:
    cargo doc --no-deps --lib -p optbench-eval -p optbench-api -p optbench-algebra -p optbench-store -p optbench-testing

# Run the tests that need only Rust
test:
    cargo test --workspace

# Pack the program, which needs no other file, with its manual into target/dist
dist: build
    mkdir -p target/dist
    strip -o target/dist/optbench target/release/optbench
    tar -czf target/dist/optbench.tar.gz README.md CHANGELOG.md LICENSE docs engines/adapters/pyoxigraph_engine.py -C target/dist optbench

# Build a wheel into target/dist, which pip installs without Rust
wheel:
    python3 -m pip wheel --no-deps --wheel-dir target/dist .

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Measure the ratios of docs/performance.md, beside the installed peers
perf *options: build
    python3 scripts/perf/ratios.py {{ options }}

# Write the manual's measured tables and pictures from the folder results
manual *options: build
    python3 scripts/manual/update.py {{ options }}

# Serve 64 clients for ten minutes, with bad queries and dropped connections among them
soak *options: build
    python3 scripts/perf/soak.py {{ options }}

# Time single operators with criterion, such as `just microbench "left join"`
microbench *filter:
    cargo bench --workspace --bench '*' -- {{ quote(filter) }}

# Break the passes and the papers' rewrites one change at a time, and list the changes that no test notices
mutants *options:
    cargo mutants --workspace --shuffle --output target {{ options }}

# Fuzz one of the readers for a time: store, protocol, results, log, edge_list, documents, n_quads or turtle
fuzz target seconds="60":
    mkdir -p scripts/fuzz/corpus/{{ quote(target) }}
    cargo fuzz run --fuzz-dir scripts/fuzz --sanitizer none {{ quote(target) }} scripts/fuzz/corpus/{{ quote(target) }} scripts/fuzz/seeds -- -max_total_time={{ quote(seconds) }} -timeout=10
