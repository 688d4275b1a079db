#!/usr/bin/env bash
# Copies engines/example to engines/NAME and registers it. `just new-engine NAME` runs this.
set -euo pipefail
cd "$(dirname "$0")/.."
name=${1:-}
crate=optbench_${name//-/_}

if ! [[ $name =~ ^[a-z][a-z0-9]*(-[a-z0-9]+)*$ ]]; then
    echo "error: \`$name\` cannot name an engine; use lower-case letters, digits and hyphens" >&2
    exit 2
fi
if [ -e "engines/$name" ] || grep -q "\"optbench-$name\"" Cargo.lock ||
    cat engines/*/src/*.rs engines/adapters/*/src/*.rs | tr -d ' \n' | grep -F "Entry::new(\"$name\"" >/dev/null; then
    echo "error: \`$name\` is taken; choose another name" >&2
    exit 2
fi

cp -r engines/example "engines/$name"
rm -r "engines/$name/examples"
perl -pi -e "\$_ = '' if /^optbench-external/; s/optbench-example/optbench-$name/; s/optbench_example/$crate/; s/\"example\"/\"$name\"/" \
    "engines/$name"/{Cargo.toml,src/lib.rs,tests/answers.rs}
perl -pi -e "\$_ .= s/example/$name/gr if /^optbench-example\b/" Cargo.toml harness/Cargo.toml
perl -pi -e "\$_ .= qq(    ${crate}::ENTRY,\n) if /^const ADDED_ENGINES/" harness/src/lib.rs
echo "Edit engines/$name/src/lib.rs, then: cargo run --release -- check --engine $name --random 1000"
