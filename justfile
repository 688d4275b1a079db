optbench := "cargo run --release --quiet --"

# List the recipes
default:
    @just --list

# Measure the engines on LUBM, check their answers and draw the report
bench *options: build
    {{ optbench }} run bench {{ options }}

# Build target/release/optbench
build:
    cargo build --release

# Install Virtuoso, Jena, Sophia, DuckDB and Spark, or those named
peers *names: build
    {{ optbench }} peers {{ names }}

# Start an engine in Rust from the example, ready for `check` and `run`
new-engine name:
    examples/new-engine.sh {{ quote(name) }}

# Run the tests that need only Rust
test:
    cargo test --workspace

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Measure the ratios of docs/performance.md, beside the installed peers
perf *options: build
    python3 perf/ratios.py {{ options }}

# Time single operators with criterion, such as `just microbench "left join"`
microbench *filter:
    cargo bench --workspace --bench '*' -- {{ quote(filter) }}
