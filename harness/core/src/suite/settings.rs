//! A suite's settings, with their defaults and their limits.

use anyhow::{Result, bail, ensure};
use optbench_runs::{Load, Settings, Verify};
use optbench_system as system;
use serde_json::Value;

use super::engines::NamedEngine;
use super::file::SuiteFile;
use super::values::List;
use crate::yaml::Yaml;

const MOST_CLIENTS: u32 = 256;
/// Each client needs a connection and a file to spill to.
const FILES_PER_CLIENT: u64 = 2;
const OTHER_OPEN_FILES: u64 = 64;
const MOST_THREADS: usize = 4096;

/// YAML reads a key without a value as one that is not there, which would silently take the default.
pub(super) fn ensure_keys_have_values(yaml: &Yaml) -> Result<()> {
    const MAY_BE_EMPTY: [&str; 3] = ["datasets", "figures", "prefixes"];
    let keys: serde_json::Map<String, Value> = yaml.parse()?;
    let entries = ["datasets", "queries", "engines"].into_iter().filter_map(|key| keys.get(key));
    let entries =
        entries.flat_map(|value| value.as_array().map_or(std::slice::from_ref(value), |list| list));
    let mut all = keys.iter().chain(entries.filter_map(Value::as_object).flatten());
    match all.find(|(key, value)| value.is_null() && !MAY_BE_EMPTY.contains(&key.as_str())) {
        Some((key, _)) => {
            bail!(
                "{}: `{key}` has no value; give it one, or remove it",
                yaml.place("", &format!("{key}:"))
            )
        }
        None => Ok(()),
    }
}

pub(super) fn read(file: &SuiteFile, yaml: &Yaml, engines: &[NamedEngine]) -> Result<Settings> {
    let require = |holds: bool, key: &str, cause: &str| {
        ensure!(holds, "{}: `{key}` {cause}", yaml.place(&format!("{key}:"), ""));
        Ok(())
    };
    let mut settings = Settings::default();
    // QLever gives every double back as a decimal.
    let has_qlever = engines.iter().any(|engine| engine.spec.contains("kind=qlever"));
    settings.verify =
        file.verify.unwrap_or(if has_qlever { Verify::Numbers } else { Verify::Answers });
    settings.answers = file.answers;
    settings.cold = file.cold;
    settings.warmups = file.warmups.unwrap_or(u32::from(!file.cold));
    require(!file.cold || settings.warmups == 0, "warmups", "cannot warm a `cold` run; remove it")?;
    settings.repetitions = file.repetitions.unwrap_or(5);
    require(settings.repetitions > 0, "repetitions", "is 0; make it at least 1")?;
    settings.timeout_ns =
        file.timeout.as_ref().map_or(30_000_000_000, |timeout| timeout.0.as_nanos() as u64);

    let sizes = file
        .memory
        .as_ref()
        .map_or(vec![8_000_000_000], |list| list.0.iter().map(|size| size.bytes).collect());
    let threads = file.threads.as_ref().map_or(&[1][..], |list| &list.0);
    let clients = file.clients.as_ref().map_or(&[1][..], |list| &list.0);
    for (key, is_series) in [
        ("memory", is_series(&sizes)),
        ("threads", is_series(threads)),
        ("clients", is_series(clients)),
    ] {
        require(is_series, key, "is an empty list, or has a value twice; give each value once")?;
    }
    require(!threads.contains(&0), "threads", "is 0; make it at least 1")?;
    require(
        threads.iter().all(|&count| count <= MOST_THREADS),
        "threads",
        &format!("is over {MOST_THREADS}; lower it"),
    )?;
    settings.memory_bytes = sizes[0];
    settings.threads = threads[0];

    let is_in_range = clients.iter().all(|count| (1..=MOST_CLIENTS).contains(count));
    require(is_in_range, "clients", &format!("is out of range; make it 1 to {MOST_CLIENTS}"))?;
    let most_clients = clients.iter().max().map_or(0, |&most| u64::from(most));
    if let Some(limit) = system::raise_limit_on_open_files() {
        let needed = most_clients * FILES_PER_CLIENT + OTHER_OPEN_FILES;
        let cause = format!(
            "needs up to {needed} open files, and the limit is {limit}; raise that with `ulimit -n`, or lower it"
        );
        require(file.clients.is_none() || needed <= limit, "clients", &cause)?;
    }
    require(file.mixes != Some(0), "mixes", "is 0; make it at least 1")?;
    require(
        !file.cold || file.clients.is_none(),
        "clients",
        "would warm each other in a `cold` run; remove one of the two",
    )?;
    for (key, is_set) in [
        ("mix", file.mix.is_some()),
        ("mixes", file.mixes.is_some()),
        ("seed", file.seed.is_some()),
    ] {
        require(
            !is_set || file.clients.is_some(),
            key,
            "belongs to `clients`; add that, or remove it",
        )?;
    }
    settings.load = file.clients.as_ref().map(|List(clients)| Load {
        clients: clients.clone(),
        mixes: file.mixes.unwrap_or(5),
        mix: mix(file),
        seed: file.seed.unwrap_or(0),
    });
    Ok(settings)
}

fn is_series<T: PartialEq>(values: &[T]) -> bool {
    !values.is_empty() && (0..values.len()).all(|index| !values[..index].contains(&values[index]))
}

/// Returns the queries of the mix. A built-in set expands to its official mix, which is also the
/// default if that set is the suite's only entry under `queries`.
fn mix(file: &SuiteFile) -> Vec<String> {
    let names = match (&file.mix, &file.queries.0[..]) {
        (Some(List(names)), _) => names.clone(),
        (None, [only]) => only
            .0
            .file
            .iter()
            .filter(|set| optbench_workloads::mix(set).is_some())
            .cloned()
            .collect(),
        (None, _) => Vec::new(),
    };
    names
        .into_iter()
        .flat_map(|name| optbench_workloads::mix(&name).unwrap_or(vec![name]))
        .collect()
}
