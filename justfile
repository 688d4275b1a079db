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

# Run the tests that need only Rust
test:
    cargo test --workspace

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Time single operators with criterion, such as `just microbench "left join"`
microbench *filter:
    cargo bench --workspace --bench '*' -- {{ quote(filter) }}
