//! Gives each engine the same colour and marker on every page.

use optbench_runs::EngineRecord;
use xxhash_rust::xxh3::xxh3_64;

/// The built-in engines of each style. Engines that share one are seldom in the same run.
const USUAL: [&[&str]; 20] = [
    &["betree:variant=base", "mqo:variant=none"],
    &["betree:variant=tt", "mqo:variant=structure"],
    &["betree:variant=cp", "mqo:variant=direct"],
    &["betree:variant=full", "betree"],
    &["lbr"],
    &["sqgm"],
    &["optplus", "optplus:algorithm=nlj+", "optplus:algorithm=nlj"],
    &["hybrid"],
    &["mqo"],
    &["native"],
    &["oxigraph"],
    &["virtuoso"],
    &["duckdb"],
    &["yannakakis"],
    &["dp"],
    &["leapfrog"],
    &["jena"],
    &["fluree"],
    &["spark"],
    &["sophia"],
];
/// These further styles are for all other engines.
const SPARE: usize = 6;
pub(crate) const STYLES: usize = USUAL.len() + SPARE;

/// An engine without a style of its own takes a spare one that its name decides, or else the next
/// free one.
pub(super) fn assign(engines: &mut [EngineRecord]) {
    let mut styles: Vec<Option<usize>> = Vec::new();
    for engine in engines.iter() {
        let without_further_options = engine.spec.split(',').next().unwrap_or_default();
        let usual = USUAL.iter().position(|specs| specs.contains(&without_further_options));
        styles.push(usual.filter(|&style| !styles.contains(&Some(style))));
    }
    for (index, engine) in engines.iter_mut().enumerate() {
        if styles[index].is_none() {
            let first = USUAL.len() + xxh3_64(engine.name.as_bytes()) as usize % SPARE;
            let mut choices = (first..STYLES).chain(USUAL.len()..first).chain(0..);
            styles[index] = choices.find(|&style| !styles.contains(&Some(style)));
        }
        engine.style = styles[index].unwrap_or_default();
    }
}

#[test]
fn an_engine_keeps_its_style_beside_any_other() {
    let styles = |specs: &[&str]| {
        let record = |spec: &&str| EngineRecord {
            name: spec.to_string(),
            spec: spec.to_string(),
            ..EngineRecord::default()
        };
        let mut engines: Vec<EngineRecord> = specs.iter().map(record).collect();
        assign(&mut engines);
        engines.iter().map(|engine| engine.style).collect::<Vec<_>>()
    };
    let specs: Vec<&str> = ["mine"].into_iter().chain(USUAL.map(|specs| specs[0])).collect();
    let alone: Vec<usize> = specs.iter().map(|spec| styles(&[spec])[0]).collect();
    assert_eq!(styles(&specs), alone);
}
