//! Copies a run, and changes its words on the way.

use std::path::Path;

use serde_json::Value;

use super::error::{Error, Result};
use super::files::{
    MANIFEST, MEASUREMENTS, OPENINGS, read_manifest, read_measurements, read_openings, write_json,
    write_rows,
};
use super::manifest::FORMAT_VERSION;

/// Writes the run in `from` to `to`, without its report. Each of its texts goes through `change`.
pub fn copy_run(from: &Path, to: &Path, change: &dyn Fn(&str) -> String) -> Result {
    let mut manifest = read_manifest(from)?;
    manifest.format_version = FORMAT_VERSION;
    let mut manifest =
        serde_json::to_value(manifest).map_err(|cause| Error::damaged(from, cause))?;
    change_all(&mut manifest, change);

    let (mut samples, mut openings) = (read_measurements(from)?, read_openings(from)?);
    let of_samples = samples.iter_mut().flat_map(|own| {
        let texts = [
            &mut own.dataset,
            &mut own.query,
            &mut own.engine,
            &mut own.variant,
            &mut own.checked,
            &mut own.unchecked,
            &mut own.fallbacks,
            &mut own.message,
            &mut own.plan,
            &mut own.differing_rows,
        ];
        texts.into_iter().chain(own.operators.iter_mut().map(|own| &mut own.operator))
    });
    let of_openings = openings.iter_mut().flat_map(|own| [&mut own.dataset, &mut own.engine]);
    of_samples.chain(of_openings).for_each(|text| *text = change(text));

    std::fs::create_dir_all(to).map_err(Error::io(to))?;
    write_json(&to.join(MANIFEST), &manifest)?;
    write_rows(&to.join(MEASUREMENTS), &samples)?;
    write_rows(&to.join(OPENINGS), &openings)
}

fn change_all(json: &mut Value, change: &dyn Fn(&str) -> String) {
    match json {
        Value::String(text) => *text = change(text),
        Value::Array(items) => items.iter_mut().for_each(|item| change_all(item, change)),
        Value::Object(members) => {
            members.values_mut().for_each(|value| change_all(value, change));
            *members =
                std::mem::take(members).into_iter().map(|own| (change(&own.0), own.1)).collect();
        }
        _ => {}
    }
}
