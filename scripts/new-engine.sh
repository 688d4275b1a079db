#!/usr/bin/env bash
# Makes engines/NAME from a template and registers it. `just new-engine NAME [SEAM]` runs this.
set -euo pipefail
cd "$(dirname "$0")/.."
name=${1:-}
seam=${2:-pass}
crate=optbench_${name//-/_}

if ! [[ $name =~ ^[a-z][a-z0-9]*(-[a-z0-9]+)*$ ]]; then
    echo "error: \`$name\` cannot name an engine; use lower-case letters, digits and hyphens" >&2
    exit 2
fi
if [ -e "engines/$name" ] || grep -q "\"optbench-$name\"" Cargo.lock ||
    grep -q "^ *name: \"$name\"," engines/adapters/external/src/peers/table.rs ||
    cat engines/*/src/*.rs engines/adapters/*/src/*.rs | tr -d ' \n' | grep -F -e "Entry::new(\"$name\"" -e "engine!(\"$name\"" >/dev/null; then
    echo "error: \`$name\` is taken; choose another name" >&2
    exit 2
fi

case $seam in
    pass | join-order) template=engines/example/templates/$seam.rs ;;
    operator) template=engines/example/src/lib.rs ;;
    *)
        echo "error: \`$seam\` is no seam; choose pass, join-order or operator" >&2
        exit 2
        ;;
esac

mkdir -p "engines/$name"/{src,tests}
cp engines/example/Cargo.toml "engines/$name"
cp engines/example/tests/answers.rs "engines/$name/tests"
cp "$template" "engines/$name/src/lib.rs"
perl -pi -e "\$_ = '' if /^optbench-(algebra|api|external)/; s/optbench-example/optbench-$name/; s/optbench_example/$crate/; s/\"example\"/\"$name\"/" \
    "engines/$name"/{Cargo.toml,src/lib.rs,tests/answers.rs}
perl -pi -e "\$_ .= qq(optbench-native.workspace = true\n) if /^optbench-hybrid/" "engines/$name/Cargo.toml"
perl -pi -e "\$_ .= s/example/$name/gr if /^optbench-example\b/" Cargo.toml
perl -pi -e "\$_ .= qq(optbench-$name.workspace = true\n) if /^optbench-harness\b/" harness/Cargo.toml
perl -pi -e "\$_ .= qq(    ${crate}::ENTRY,\n) if /^const ADDED_ENGINES/" harness/src/lib.rs
echo "Edit engines/$name/src/lib.rs, then: just check $name"
