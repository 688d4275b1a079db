//! Finds engines by name, checks their options and opens them.

use std::path::PathBuf;
use std::sync::Arc;

use crate::shared_engines::SharedEngines;
use crate::{
    Context, Dataset, Engine, Entry, Error, OptionKind, Result, Setup, Spec, Thresholds, suggest,
};

/// The engines that a program knows.
#[derive(Clone, Debug)]
pub struct Registry {
    entries: Vec<Entry>,
    memory_bytes: u64,
    scratch: Option<PathBuf>,
    starts_cold: bool,
    thresholds: Thresholds,
    shared_engines: Option<Arc<SharedEngines>>,
}

impl Registry {
    pub fn new(entries: impl IntoIterator<Item = Entry>) -> Self {
        Self {
            entries: entries.into_iter().collect(),
            memory_bytes: 4_000_000_000,
            scratch: None,
            starts_cold: false,
            thresholds: Thresholds::USUAL,
            shared_engines: None,
        }
    }

    /// Sets what [`Setup::memory_bytes`] and [`Setup::scratch`] tell the engines.
    pub fn with_resources(self, memory_bytes: u64, scratch: Option<PathBuf>) -> Self {
        Self { memory_bytes, scratch, ..self }
    }

    /// Sets the value of [`Setup::starts_cold`].
    pub fn starting_cold(self, starts_cold: bool) -> Self {
        Self { starts_cold, ..self }
    }

    /// Sets the value of [`Setup::thresholds`].
    pub fn with_thresholds(self, thresholds: Thresholds) -> Self {
        Self { thresholds, ..self }
    }

    /// A registry for one data set, whose clones open each [shared](Setup::shared) engine only once.
    /// Such an engine stays open until they are all dropped.
    pub fn sharing(self) -> Self {
        Self { shared_engines: Some(Arc::default()), ..self }
    }

    /// Runs what the engines of a [sharing](Self::sharing) registry want done
    /// [before each sample](Setup::before_each_sample).
    pub fn reset(&self) -> Result {
        self.shared_engines.iter().try_for_each(|shared_engines| shared_engines.reset())
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The engine that `spec` names, and after it those that are nested in it, each with its options.
    pub fn parts(&self, spec: &str) -> Result<Vec<(&Entry, Spec)>> {
        let spec: Spec = spec.parse()?;
        let entry = self.entry(spec.name())?;
        let mut nested = Vec::new();
        for option in
            entry.options.iter().filter(|option| matches!(option.kind, OptionKind::Engine))
        {
            if let Some(value) = spec.get(option.key).filter(|&value| value != option.default) {
                nested.extend(self.parts(value)?);
            }
        }
        Ok([(entry, spec)].into_iter().chain(nested).collect())
    }

    /// The [`Entry::absence`] of the engine that a valid `spec` names, or of one nested in it.
    pub fn absence(&self, spec: &str) -> Option<String> {
        self.parts(spec).ok()?.iter().find_map(|(entry, _)| entry.absence())
    }

    /// Checks an engine's name and options without opening it. Returns the families of
    /// the engine and of those nested in it.
    pub fn validate(&self, spec: &str) -> Result<Vec<&'static str>> {
        let parsed: Spec = spec.parse()?;
        let entry = self.entry(parsed.name())?;
        let invalid = |cause: String| Error::Invalid(format!("engine `{spec}`: {cause}"));
        let mut families = vec![entry.family];
        for (key, value) in parsed.options() {
            let option =
                entry.options.iter().find(|option| option.key == key).ok_or_else(|| {
                    let remedy = suggest(key, entry.options.iter().map(|option| option.key));
                    invalid(format!("unknown option `{key}`; {remedy}"))
                })?;
            let one_of = |value: &str, choices: &[&str]| {
                if choices.contains(&value) {
                    Ok(())
                } else {
                    Err(format!("`{value}`; {}", suggest(value, choices.iter().copied())))
                }
            };
            let checked = match option.kind {
                _ if value == option.default => Ok(()),
                OptionKind::Text
                | OptionKind::File
                | OptionKind::Folder
                | OptionKind::Command
                | OptionKind::Address
                | OptionKind::Variable => Ok(()),
                OptionKind::Listed(choices) => one_of(value, &choices()),
                OptionKind::Flag => one_of(value, &["true", "false"]),
                OptionKind::Choice(choices) => one_of(value, choices),
                OptionKind::Subset(choices) => {
                    value.split('+').try_for_each(|part| one_of(part, &choices()))
                }
                OptionKind::Count => value
                    .parse::<u32>()
                    .map(drop)
                    .map_err(|_| format!("`{value}`; write a whole number")),
                OptionKind::Time => humantime::parse_duration(value)
                    .map(drop)
                    .map_err(|_| format!("`{value}`; write a time such as 5ms")),
                OptionKind::Engine => {
                    families.extend(self.validate(value)?);
                    Ok(())
                }
            };
            checked.map_err(|cause| invalid(format!("`{key}` cannot be {cause}")))?;
        }
        Ok(families)
    }

    /// Opens the engine that `spec` names. It notes in `context` what opening took.
    pub fn open(
        &self,
        spec: &str,
        dataset: &Arc<dyn Dataset>,
        threads: usize,
        context: &Context,
    ) -> Result<Box<dyn Engine>> {
        self.validate(spec)?;
        let (notation, spec) = (spec, spec.parse::<Spec>()?);
        let entry = self.entry(spec.name())?;
        if let Some(absence) = entry.absence() {
            return Err(Error::Unsupported(absence));
        }
        (entry.open)(&Setup {
            notation,
            shared_engines: self.shared_engines.as_deref(),
            spec,
            options: entry.options,
            dataset,
            threads,
            starts_cold: self.starts_cold,
            thresholds: self.thresholds,
            memory_bytes: self.memory_bytes,
            scratch: self.scratch.as_deref(),
            context,
            open_nested: &|nested| self.open(nested, dataset, threads, context),
        })
    }

    fn entry(&self, name: &str) -> Result<&Entry> {
        self.entries.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let remedy = suggest(name, self.entries.iter().map(|entry| entry.name));
            Error::Invalid(format!("unknown engine `{name}`; {remedy}"))
        })
    }
}
