#!/usr/bin/env bash
# Builds JenaWorker against Debian's jars, in the current folder. `optbench peers jena` runs this.
set -euo pipefail

mkdir -p jars unpacked
for jar in jena-{arq,core,base,iri} slf4j-{api,nop} commons-{lang3,compress} dexx.collection guava jsonld-java thrift; do
    ln -sf "/usr/share/java/$jar.jar" jars/
done
# Debian's build looks for Xerces's messages in another place than it keeps them.
(cd unpacked && jar xf ../jars/jena-core.jar org/apache/jena/ext/xerces)
cp -r unpacked/org/apache/jena/ext/xerces .
javac -nowarn -cp 'jars/*' -d . "$(dirname "$0")/JenaWorker.java"
# Its number changes with the worker, so that `optbench peers` builds a changed one again.
touch built-2
