//! Gives each engine the same colour in every figure.

use xxhash_rust::xxh3::xxh3_64;

use crate::suite::NamedEngine;

/// The usual engines of each style. Engines that share one are seldom in the same run.
const USUAL: [&[&str]; 13] = [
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
];

/// Any other engine takes the first free style from one that its notation decides.
pub(super) fn assign(engines: &[NamedEngine]) -> Vec<usize> {
    let mut styles: Vec<Option<usize>> = Vec::new();
    for engine in engines {
        let usual = USUAL.iter().position(|specs| specs.contains(&&*engine.spec));
        styles.push(usual.filter(|&style| !styles.contains(&Some(style))));
    }
    for (index, engine) in engines.iter().enumerate() {
        if styles[index].is_none() {
            // A command's notation holds its folder, which differs from one machine to the next.
            let identity =
                if engine.spec.contains("folder=") { &engine.name } else { &engine.spec };
            let first = xxh3_64(identity.as_bytes()) as usize % USUAL.len();
            let mut choices = (first..USUAL.len()).chain(0..);
            styles[index] = choices.find(|&style| !styles.contains(&Some(style)));
        }
    }
    styles.into_iter().flatten().collect()
}
