#!/usr/bin/env bash
# Compares each crate's public API with that of the release. `just api` runs this.
#
# cargo-semver-checks would build each crate's dependencies apart, twice. Giving it the
# documentation of both workspaces builds them once.
set -euo pipefail
cd "$(dirname "$0")/.."
release=${1:-8200e1a}
work=$PWD/target/api

if ! cargo semver-checks --version >/dev/null 2>&1; then
    echo "error: cargo-semver-checks is missing; run \`cargo install --locked cargo-semver-checks\`" >&2
    exit 2
fi

# Describes the libraries of the workspace in $1 as JSON files in $2.
describe() {
    rm -rf "$2" "$work/build/doc"
    # rustdoc's JSON is unstable, so cargo-semver-checks sets the same variable.
    (cd "$1" && RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS="-Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow" \
        cargo doc --quiet --locked --workspace --lib --no-deps --target-dir "$work/build")
    mv "$work/build/doc" "$2"
}

if [ ! -d "$work/$release" ]; then
    mkdir -p "$work/source-$release"
    git archive "$release" | tar -xm -C "$work/source-$release"
    describe "$work/source-$release" "$work/$release"
fi
describe . "$work/current"

failed=0
for released in "$work/$release"/*.json; do
    current=$work/current/$(basename "$released")
    basename "$released" .json
    if [ -f "$current" ]; then
        cargo semver-checks --release-type minor --baseline-rustdoc "$released" --current-rustdoc "$current" || failed=1
    else
        echo "error: the crate is gone" >&2
        failed=1
    fi
done
exit $failed
