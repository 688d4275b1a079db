//! Describes a run for its folder.

use std::time::SystemTime;

use optbench_external::peers::Peer;
use optbench_reports::{
    DatasetRecord, EngineRecord, Manifest, OWN_BUILD, QueryRecord, TaskRecord, bytes,
};
use optbench_store::Store;
use sysinfo::System;

use crate::data::Data;
use crate::queries::doubts;
use crate::suite::Suite;
use crate::{memory, programs};

/// Without `stores`, the data sets have only their names.
pub fn describe(suite: &Suite, stores: &[Store]) -> Manifest {
    let mut manifest = Manifest::default();
    manifest.started = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    manifest.figures.clone_from(&suite.figures.choices);
    let experiment = &mut manifest.experiment;
    experiment.name.clone_from(&suite.name);
    experiment.settings = suite.settings.clone();
    for (index, entry) in suite.datasets.iter().enumerate() {
        let record = experiment.datasets.push_mut(DatasetRecord::default());
        (record.name, record.source) = (entry.name.clone(), entry.data.describe());
        record.left_out.clone_from(&entry.left_out);
        record.sweep.clone_from(&entry.sweep);
        let Some(store) = stores.get(index) else { continue };
        record.fingerprint = format!("{:032x}", store.fingerprint());
        (record.triples, record.store_bytes) = (store.quads(), store.bytes());
        if let Data::Parquet(folder) = &entry.data
            && let Ok(ranges) = optbench_sql::Ranges::open(folder)
        {
            record.fingerprint = format!("{:032x}", ranges.fingerprint());
            (record.triples, record.store_bytes) = (ranges.rows(), ranges.bytes());
        }
    }
    for task in &suite.tasks {
        let record = experiment.tasks.push_mut(TaskRecord::default());
        (record.name, record.sweep) = (task.name.clone(), task.sweep.clone());
        record.group.clone_from(&task.group);
        record.order_of.clone_from(&task.order_of);
        let others = |own: &[usize], all| (0..all).filter(|index| !own.contains(index)).collect();
        record.omitted_datasets = others(&task.datasets, suite.datasets.len());
        record.omitted_engines = others(&task.engines, suite.engines.len());
        for query in &task.queries {
            let record = record.queries.push_mut(QueryRecord::default());
            (record.name, record.text) = (query.name.clone(), query.text.text.clone());
            let shape = query.algebra.pattern.shape();
            (record.nesting, record.has_union, record.is_well_designed) =
                (shape.nesting, shape.unions > 0, shape.is_well_designed);
        }
    }
    for (engine, style) in suite.engines.iter().zip(super::styles::assign(&suite.engines)) {
        let record = experiment.engines.push_mut(EngineRecord::default());
        (record.style, record.variant) = (style, engine.variant.clone());
        (record.name, record.spec) = (engine.name.clone(), engine.spec.clone());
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
    let entries = suite.engines.iter().flat_map(|engine| engine.entries());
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

fn build() -> &'static str {
    if cfg!(debug_assertions) {
        "debug: its times mean little"
    } else if cfg!(all(target_arch = "x86_64", not(target_feature = "popcnt"))) {
        "release, without POPCNT: index lookups are slower than in a build from a checkout"
    } else {
        "release"
    }
}
