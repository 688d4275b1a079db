//! Gives each engine the same colour in every figure.

use crate::suite::NamedEngine;

/// By style. An engine with other options, or of another name, takes a style that is free.
const USUAL: [&[&str]; 13] = [
    &["betree:variant=base"],
    &["betree:variant=tt"],
    &["betree:variant=cp"],
    &["betree:variant=full", "betree"],
    &["lbr"],
    &["sqgm"],
    &["optplus", "optplus:algorithm=nlj+"],
    &["hybrid"],
    &["mqo"],
    &["native"],
    &["oxigraph"],
    &["virtuoso"],
    &["duckdb"],
];

pub(super) fn assign(engines: &[NamedEngine]) -> Vec<usize> {
    let usual =
        |engine: &NamedEngine| USUAL.iter().position(|specs| specs.contains(&&*engine.spec));
    let mut free =
        (0..).filter(|style| !engines.iter().any(|engine| usual(engine) == Some(*style)));
    let mut styles = Vec::new();
    for engine in engines {
        styles.push(
            usual(engine)
                .filter(|style| !styles.contains(style))
                .or_else(|| free.next())
                .unwrap_or_default(),
        );
    }
    styles
}
