//! A list for `threads` or `memory` makes several variants of each engine.

use anyhow::{Result, ensure};

use super::engines::{MOST_VARIANTS, NamedEngine};
use super::file::SuiteFile;

pub(super) fn over_resources(
    mut engines: Vec<NamedEngine>,
    file: &SuiteFile,
) -> Result<Vec<NamedEngine>> {
    if let Some(threads) = &file.threads {
        engines = vary(engines, "threads", &threads.0, usize::to_string, |engine, &threads| {
            engine.threads = Some(threads)
        })?;
    }
    if let Some(sizes) = &file.memory {
        engines = vary(
            engines,
            "memory",
            &sizes.0,
            |size| size.text.replace(' ', ""),
            |engine, size| engine.memory_bytes = Some(size.bytes),
        )?;
    }
    Ok(engines)
}

/// A single value is no sweep, and leaves the engines' names as they are.
fn vary<T>(
    engines: Vec<NamedEngine>,
    key: &str,
    values: &[T],
    text: impl Fn(&T) -> String,
    set: impl Fn(&mut NamedEngine, &T),
) -> Result<Vec<NamedEngine>> {
    if values.len() == 1 {
        return Ok(engines);
    }
    ensure!(
        engines.len() * values.len() <= MOST_VARIANTS,
        "the sweeps make over {MOST_VARIANTS} engines; shorten them"
    );
    let mut variants = Vec::new();
    for (engine, value) in
        engines.iter().flat_map(|engine| values.iter().map(move |value| (engine, value)))
    {
        let variant = variants.push_mut(engine.clone());
        variant.variant.0.push((key.to_owned(), text(value)));
        variant.name = variant.variant.label(&variant.entry);
        set(variant, value);
    }
    Ok(variants)
}
