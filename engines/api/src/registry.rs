//! Engines by name, their options, and how they are opened.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Context, Dataset, Engine, Error, Result, Semantics, Spec, suggest};

/// Describes an engine and opens it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [OptionSpec],
    /// Engines of one family share evaluation code, so their agreement proves nothing.
    pub family: &'static str,
    open: fn(&Setup) -> Result<Box<dyn Engine>>,
    is_installed: fn() -> bool,
}

impl Entry {
    /// An engine without options, in a family of its own.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        open: fn(&Setup) -> Result<Box<dyn Engine>>,
    ) -> Self {
        Self { name, summary, options: &[], family: name, open, is_installed: || true }
    }

    pub const fn with_options(mut self, options: &'static [OptionSpec]) -> Self {
        self.options = options;
        self
    }

    /// For a peer, which `optbench peers` installs.
    pub const fn installed_if(mut self, is_installed: fn() -> bool) -> Self {
        self.is_installed = is_installed;
        self
    }

    /// What to tell the user if the engine cannot run on this machine.
    pub fn absence(&self) -> Option<String> {
        (!(self.is_installed)())
            .then(|| format!("{0} is not installed; run `optbench peers {0}`", self.name))
    }

    pub const fn in_family(mut self, family: &'static str) -> Self {
        self.family = family;
        self
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionSpec {
    pub key: &'static str,
    pub kind: OptionKind,
    pub default: &'static str,
    pub summary: &'static str,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum OptionKind {
    /// `true` or `false`
    Flag,
    Choice(&'static [&'static str]),
    /// Any of these, joined by `+`, or `none`.
    Subset(&'static [&'static str]),
    /// A whole number from zero on.
    Count,
    /// A time such as `5ms`.
    Time,
    /// Any text, in which `%`, commas and brackets are written as [`Spec::escape`] does.
    Text,
    /// Any engine. A default that names no engine stands for the option's own fallback.
    Engine,
}

impl OptionSpec {
    /// The option of an engine that rewrites queries for another. [`Setup::host`] opens that.
    pub const HOST: Self =
        Self::new("host", OptionKind::Engine, "native", "what runs the rewritten queries");

    pub const fn new(
        key: &'static str,
        kind: OptionKind,
        default: &'static str,
        summary: &'static str,
    ) -> Self {
        Self { key, kind, default, summary }
    }
}

/// The engines that a program knows.
#[derive(Clone, Debug)]
pub struct Registry {
    entries: Vec<Entry>,
    memory_bytes: u64,
    scratch: Option<PathBuf>,
}

impl Registry {
    pub fn new(entries: impl IntoIterator<Item = Entry>) -> Self {
        Self { entries: entries.into_iter().collect(), memory_bytes: 4_000_000_000, scratch: None }
    }

    /// Sets what [`Setup::memory_bytes`] and [`Setup::scratch`] tell the engines.
    pub fn with_resources(self, memory_bytes: u64, scratch: Option<PathBuf>) -> Self {
        Self { memory_bytes, scratch, ..self }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The [`Entry::absence`] of the engine that a valid `spec` names, or of one nested in it.
    pub fn absence(&self, spec: &str) -> Option<String> {
        let spec: Spec = spec.parse().ok()?;
        let entry = self.entry(spec.name()).ok()?;
        let mut nested =
            entry.options.iter().filter(|option| matches!(option.kind, OptionKind::Engine));
        entry.absence().or_else(|| nested.find_map(|option| self.absence(spec.get(option.key)?)))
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
                OptionKind::Text => Ok(()),
                OptionKind::Flag => one_of(value, &["true", "false"]),
                OptionKind::Choice(choices) => one_of(value, choices),
                OptionKind::Subset(choices) => {
                    value.split('+').try_for_each(|part| one_of(part, choices))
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
        let spec: Spec = spec.parse()?;
        let entry = self.entry(spec.name())?;
        if let Some(absence) = entry.absence() {
            return Err(Error::Unsupported(absence));
        }
        (entry.open)(&Setup { registry: self, entry, spec, dataset, threads, context })
    }

    fn entry(&self, name: &str) -> Result<&Entry> {
        self.entries.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let remedy = suggest(name, self.entries.iter().map(|entry| entry.name));
            Error::Invalid(format!("unknown engine `{name}`; {remedy}"))
        })
    }
}

/// What an engine is opened with. Its options have been validated.
pub struct Setup<'a> {
    registry: &'a Registry,
    entry: &'a Entry,
    spec: Spec,
    dataset: &'a Arc<dyn Dataset>,
    threads: usize,
    context: &'a Context,
}

impl Setup<'_> {
    pub fn dataset(&self) -> &Arc<dyn Dataset> {
        self.dataset
    }

    /// How many threads a query may use.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// How much memory the engine and its processes may use.
    pub fn memory_bytes(&self) -> u64 {
        self.registry.memory_bytes
    }

    /// A folder that outlives a killed engine, until its last query on this data.
    pub fn scratch(&self) -> Option<&Path> {
        self.registry.scratch.as_deref()
    }

    /// Takes phases and counters of opening, such as the time and size of an index.
    pub fn context(&self) -> &Context {
        self.context
    }

    fn default(&self, key: &str) -> &'static str {
        let option = self.entry.options.iter().find(|option| option.key == key);
        option.unwrap_or_else(|| panic!("`{}` declares no option `{key}`", self.entry.name)).default
    }

    /// The value of an option, or its default.
    ///
    /// # Panics
    /// If the engine's [`Entry`] does not declare the option.
    pub fn value(&self, key: &str) -> &str {
        let default = self.default(key);
        self.spec.get(key).unwrap_or(default)
    }

    /// The value of an [`OptionKind::Text`], unless it is empty.
    pub fn text(&self, key: &str) -> Option<String> {
        Some(Spec::unescape(self.value(key))).filter(|text| !text.is_empty())
    }

    pub fn flag(&self, key: &str) -> bool {
        self.value(key) == "true"
    }

    pub fn count(&self, key: &str) -> usize {
        self.value(key).parse().unwrap_or_default()
    }

    pub fn time(&self, key: &str) -> std::time::Duration {
        humantime::parse_duration(self.value(key)).unwrap_or_default()
    }

    /// Opens the engine that an option names, unless the option has its default value.
    pub fn engine(&self, key: &str) -> Result<Option<Box<dyn Engine>>> {
        let spec = self.value(key);
        if spec == self.default(key) {
            return Ok(None);
        }
        self.nested(key).map(Some)
    }

    /// Opens the engine that [`OptionSpec::HOST`] names.
    pub fn host(&self) -> Result<Box<dyn Engine>> {
        self.nested(OptionSpec::HOST.key)
    }

    fn nested(&self, key: &str) -> Result<Box<dyn Engine>> {
        let spec = self.value(key);
        let engine = self.registry.open(spec, self.dataset, self.threads, self.context)?;
        if engine.semantics() != Semantics::Standard {
            return Err(Error::Invalid(format!(
                "`{key}` cannot be `{spec}`, whose answers are not the standard's; choose another"
            )));
        }
        Ok(engine)
    }
}
