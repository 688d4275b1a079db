//! An engine's options in a suite, where a list of values is a sweep.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use optbench_api::Spec;
use optbench_runs::Variant;
use serde_json::Value;

use super::values::text;

type Sweeps = Vec<(String, Vec<String>)>;

/// Splits an engine into its notation with the single-valued options, and the swept options. A list
/// of values can be in `options` or in the notation, as in `betree:variant=[base,full]`.
pub(super) fn separate(
    written: &str,
    options: &BTreeMap<String, Value>,
) -> Result<(String, Sweeps)> {
    let (mut fixed, mut sweeps) = (written.to_owned(), Sweeps::new());
    if written.contains("=[") && !written.contains("folder=") {
        // Round brackets keep the commas of a list from ending its option.
        let spec: Spec = written.replace("=[", "=([").replace(']', "])").parse()?;
        let mut plain = Vec::new();
        for (key, value) in spec.options() {
            match value.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                Some(list) => {
                    let values = list.split(',').map(str::trim).filter(|item| !item.is_empty());
                    sweeps.push((key.to_owned(), values.map(str::to_owned).collect()));
                }
                None if value.contains("=([") => {
                    bail!(
                        "a nested engine cannot be swept; list its variants under `options: {{ {key}: […] }}`"
                    )
                }
                None => plain.push((key.to_owned(), value.to_owned())),
            }
        }
        fixed = with(spec.name(), &plain);
    }
    for (key, value) in options {
        match value {
            Value::Array(values) => sweeps.push((key.clone(), values.iter().map(text).collect())),
            one => fixed = with(&fixed, &[(key.clone(), text(one))]),
        }
    }
    Ok((fixed, sweeps))
}

/// Appends options to an engine's notation.
pub(super) fn with(notation: &str, options: &[(String, String)]) -> String {
    options.iter().fold(notation.to_owned(), |text, (key, value)| {
        let separator = if text.contains(':') { ',' } else { ':' };
        match value.contains(',') {
            true => format!("{text}{separator}{key}=({value})"),
            false => format!("{text}{separator}{key}={value}"),
        }
    })
}

/// Returns every combination of the swept values. Without sweeps, that is one empty variant.
pub(super) fn combinations(sweeps: &Sweeps, most: usize) -> Result<Vec<Variant>> {
    let mut variants = vec![Variant::default()];
    for (key, values) in sweeps {
        ensure!(!values.is_empty(), "`{key}` is an empty list; give it a value");
        ensure!(
            variants.len() * values.len() <= most,
            "the sweeps make over {most} engines; shorten them"
        );
        let with_each = |variant: &Variant| {
            let longer = |value: &String| {
                Variant([&variant.0[..], &[(key.clone(), value.clone())]].concat())
            };
            values.iter().map(longer).collect::<Vec<_>>()
        };
        variants = variants.iter().flat_map(with_each).collect();
    }
    Ok(variants)
}

#[test]
fn lists_are_taken_out_of_the_notation() {
    let options =
        BTreeMap::from([("force".to_owned(), true.into()), ("n".to_owned(), vec![1, 2].into())]);
    let (fixed, sweeps) =
        separate("mqo:variant=[none, full],host=(betree:a=1,b=2)", &options).unwrap();
    assert_eq!(fixed, "mqo:host=(betree:a=1,b=2),force=true");
    let names: Vec<String> =
        combinations(&sweeps, 4).unwrap().iter().map(Variant::to_string).collect();
    assert_eq!(
        names,
        ["variant=none,n=1", "variant=none,n=2", "variant=full,n=1", "variant=full,n=2"]
    );
    assert!(combinations(&sweeps, 3).is_err());
}
