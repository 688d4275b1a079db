#!/usr/bin/env bash
# Usage: install.sh FOLDER PEER...  `optbench peers` runs this.
set -euo pipefail
sources=$(cd "$(dirname "$0")" && pwd)
folder=$1
shift

debian() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    if ! command -v apt-get >/dev/null; then
        echo "error: this peer needs the Debian packages $*; install their like" >&2
        exit 1
    fi
    local root=()
    [ "$(id -u)" = 0 ] || root=(sudo)
    "${root[@]}" apt-get update -qq
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

python_peer() {
    local name=$1
    shift
    python3 -c 'import ensurepip' 2>/dev/null || debian python3-venv
    [ -x "$folder/python/bin/pip" ] || python3 -m venv "$folder/python"
    "$folder/python/bin/pip" install --quiet "$@"
    touch "$folder/python/has-$name"
}

jena() {
    debian libapache-jena-java default-jdk-headless
    mkdir -p "$folder/jena/jars" "$folder/jena/unpacked"
    cd "$folder/jena"
    for jar in jena-{arq,core,base,iri} slf4j-{api,nop} commons-{lang3,compress} guava jsonld-java thrift; do
        ln -sf "/usr/share/java/$jar.jar" jars/
    done
    # Debian's build looks for Xerces's messages in another place than it keeps them.
    (cd unpacked && jar xf ../jars/jena-core.jar org/apache/jena/ext/xerces)
    cp -r unpacked/org/apache/jena/ext/xerces .
    javac -nowarn -cp 'jars/*' -d . "$sources/JenaWorker.java"
}

for peer in "$@"; do
    echo "Installing $peer" >&2
    case $peer in
        virtuoso) command -v virtuoso-t >/dev/null || debian virtuoso-opensource-7-bin ;;
        jena) (jena) ;;
        sophia)
            cargo build --quiet --release --locked \
                --manifest-path "$sources/sophia/Cargo.toml" --target-dir "$folder/sophia"
            ;;
        duckdb) python_peer duckdb 'duckdb==2.0.*' ;;
        spark)
            command -v java >/dev/null || debian default-jre-headless
            python_peer spark 'pyspark==4.3.*'
            ;;
    esac
done
