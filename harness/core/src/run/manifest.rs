//! Describes a run for its folder.

use std::time::SystemTime;

use optbench_external::peers::Peer;
use optbench_reports::bytes;
use optbench_runs::{DatasetRecord, EngineRecord, Manifest, OWN_BUILD, QueryRecord, TaskRecord};
use optbench_store::Store;
use sysinfo::System;

use crate::data::Data;
use crate::queries::{NamedQuery, doubts};
use crate::suite::Suite;
use crate::{memory, programs};

/// Without `stores`, the data sets have only their names.
pub fn describe(suite: &Suite, stores: &[Store]) -> Manifest {
    let mut manifest = Manifest {
        started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        figures: suite.figures.choices.clone(),
        ..Manifest::default()
    };
    let experiment = &mut manifest.experiment;
    experiment.name.clone_from(&suite.name);
    experiment.settings = suite.settings.clone();
    for (index, entry) in suite.datasets.iter().enumerate() {
        let record = experiment.datasets.push_mut(DatasetRecord {
            name: entry.name.clone(),
            source: entry.data.describe(),
            left_out: entry.left_out.clone(),
            sweep: entry.sweep.clone(),
            ..DatasetRecord::default()
        });
        let Some(store) = stores.get(index) else { continue };
        let (fingerprint, triples, store_bytes) = if let Data::Parquet(folder) = &entry.data
            && let Ok(ranges) = optbench_sql::Ranges::open(folder)
        {
            (ranges.fingerprint(), ranges.rows(), ranges.bytes())
        } else {
            (store.fingerprint(), store.quads(), store.bytes())
        };
        record.fingerprint = format!("{fingerprint:032x}");
        record.triples = triples;
        record.store_bytes = store_bytes;
    }
    let others = |chosen: &[usize], all| (0..all).filter(|index| !chosen.contains(index)).collect();
    for task in &suite.tasks {
        experiment.tasks.push(TaskRecord {
            name: task.name.clone(),
            queries: task.queries.iter().map(describe_query).collect(),
            sweep: task.sweep.clone(),
            group: task.group.clone(),
            order_of: task.order_of.clone(),
            omitted_datasets: others(&task.datasets, suite.datasets.len()),
            omitted_engines: others(&task.engines, suite.engines.len()),
        });
    }
    for engine in &suite.engines {
        experiment.engines.push(EngineRecord {
            name: engine.name.clone(),
            spec: engine.spec.clone(),
            variant: engine.variant.clone(),
            ..EngineRecord::default()
        });
    }

    let queries = suite.tasks.iter().flat_map(|task| &task.queries);
    manifest.warnings = queries.flat_map(doubts::about_expressions).collect();
    for (index, (entry, store)) in suite.datasets.iter().zip(stores).enumerate() {
        let tasks = suite.tasks.iter().filter(|task| task.datasets.contains(&index));
        let queries = tasks.flat_map(|task| &task.queries);
        manifest.warnings.extend(doubts::about_default_graph(store, &entry.name, queries));
    }

    let versions = [
        ("optbench", env!("CARGO_PKG_VERSION")),
        (OWN_BUILD, &programs::OWN_BUILD),
        ("build", build()),
        ("rustc", env!("OPTBENCH_RUSTC")),
        ("oxigraph", env!("OPTBENCH_OXIGRAPH")),
        ("spareval", env!("OPTBENCH_SPAREVAL")),
    ];
    manifest.versions =
        versions.map(|(name, version)| (name.to_owned(), version.to_owned())).into();
    // A peer can also be the host or the backend of another engine.
    let entries = suite.engines_and_witnesses().flat_map(|engine| engine.entries());
    for peer in entries.filter_map(|entry| Peer::named(entry.name)).filter(|_| !stores.is_empty()) {
        let version = peer.installed_version().unwrap_or_else(|| "unknown".to_owned());
        manifest.versions.insert(peer.name.to_owned(), version);
    }
    let processor = System::new().ok().and_then(|mut system| {
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        Some(system.cpus().first()?.brand().to_owned())
    });
    let machine = [
        ("processor", processor.unwrap_or_default()),
        ("cores", std::thread::available_parallelism().map_or(1, usize::from).to_string()),
        ("memory", bytes(memory::installed())),
        (
            "system",
            format!(
                "{}, {}",
                System::long_os_version().unwrap_or_default(),
                std::env::consts::ARCH
            ),
        ),
    ];
    manifest.machine = machine.map(|(name, value)| (name.to_owned(), value)).into();
    manifest
}

fn describe_query(query: &NamedQuery) -> QueryRecord {
    let shape = query.algebra.pattern.shape();
    QueryRecord {
        name: query.name.clone(),
        text: query.text.text.clone(),
        withheld_digest: None,
        nesting: shape.nesting,
        has_union: shape.unions > 0,
        is_well_designed: shape.is_well_designed,
    }
}

fn build() -> &'static str {
    if cfg!(debug_assertions) {
        "debug: its times mean little"
    } else if cfg!(all(target_arch = "x86_64", not(target_feature = "popcnt"))) {
        "release, without POPCNT: index lookups are slower than in a build from a checkout"
    } else {
        "release"
    }
}
