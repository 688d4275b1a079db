//! The peers. Installing, the registry, the versions in a run folder, the help and the tests all
//! follow from this table. `docs/recipes/peer.md` shows how to add one.

use super::{Peer, Run, Step};

pub const TABLE: &[Peer] = &[
    Peer {
        name: "virtuoso",
        summary: "Virtuoso Open Source, over HTTP",
        version: "7.2",
        install: &[Step::Program { name: "virtuoso-t", debian: "virtuoso-opensource-7-bin" }],
        run: Run::Server(crate::virtuoso::open, crate::virtuoso::OPTIONS),
    },
    Peer {
        name: "jena",
        summary: "Apache Jena's ARQ in memory",
        version: "4.5",
        install: &[
            Step::Program { name: "javac", debian: "default-jdk-headless" },
            Step::Debian("libapache-jena-java"),
            Step::Script { file: "build_jena.sh", makes: "built-2" },
        ],
        run: Run::Program(&[
            "java",
            "-Xmx{heap_megabytes}m",
            "-XX:+UseParallelGC",
            "-XX:+ExitOnOutOfMemoryError",
            "-XX:+DisplayVMOutputToStderr",
            "-Xss64m",
            "-cp",
            "{folder}:{folder}/jars/*",
            "JenaWorker",
        ]),
    },
    // It parses with spargebra, as the reference does, but evaluates on its own.
    Peer {
        name: "sophia",
        summary: "Sophia in memory",
        version: "0.10",
        install: &[Step::Cargo { program: "sophia-worker" }],
        run: Run::Program(&["{folder}/release/sophia-worker"]),
    },
    Peer {
        name: "fluree",
        summary: "Fluree, embedded, under the Business Source License 1.1",
        version: "4.2",
        install: &[Step::Pip("fluree")],
        run: Run::Python("fluree_worker.py"),
    },
    Peer {
        name: "duckdb",
        summary: "SQL on DuckDB, in memory",
        version: "2.0",
        install: &[Step::Pip("duckdb")],
        run: Run::Sql,
    },
    Peer {
        name: "spark",
        summary: "SQL on Apache Spark",
        version: "4.3",
        install: &[
            Step::Program { name: "java", debian: "default-jre-headless" },
            Step::Pip("pyspark"),
        ],
        run: Run::Sql,
    },
];
