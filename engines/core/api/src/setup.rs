//! What an engine is opened with.

use std::path::Path;
use std::sync::Arc;

use crate::{Context, Dataset, Engine, Error, OptionSpec, Result, Semantics, Spec};

/// What an engine is opened with. Its options have been validated.
pub struct Setup<'a> {
    pub(crate) spec: Spec,
    pub(crate) options: &'static [OptionSpec],
    pub(crate) dataset: &'a Arc<dyn Dataset>,
    pub(crate) threads: usize,
    pub(crate) memory_bytes: u64,
    pub(crate) scratch: Option<&'a Path>,
    pub(crate) context: &'a Context,
    /// Opens an engine that an option names, on the same data.
    pub(crate) open_nested: &'a (dyn Fn(&str) -> Result<Box<dyn Engine>> + Sync),
}

impl Setup<'_> {
    /// The name of the engine, for entries that share their `open`.
    pub fn name(&self) -> &str {
        self.spec.name()
    }

    pub fn dataset(&self) -> &Arc<dyn Dataset> {
        self.dataset
    }

    /// How many threads a query may use.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// How much memory the engine and its processes may use.
    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }

    /// A folder that outlives a killed engine, until its last query on this data.
    pub fn scratch(&self) -> Option<&Path> {
        self.scratch
    }

    /// Takes phases and counters of opening, such as the time and size of an index.
    pub fn context(&self) -> &Context {
        self.context
    }

    fn default(&self, key: &str) -> &'static str {
        let option = self.options.iter().find(|option| option.key == key);
        option
            .unwrap_or_else(|| panic!("`{}` declares no option `{key}`", self.spec.name()))
            .default
    }

    /// The value of an option, or its default.
    ///
    /// # Panics
    /// If the engine's [`Entry`](crate::Entry) does not declare the option.
    pub fn value(&self, key: &str) -> &str {
        let default = self.default(key);
        self.spec.get(key).unwrap_or(default)
    }

    /// The value of an [`OptionKind::Text`](crate::OptionKind::Text), unless it is empty.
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
        let engine = (self.open_nested)(spec)?;
        if engine.semantics() != Semantics::Standard {
            return Err(Error::Invalid(format!(
                "`{key}` cannot be `{spec}`, whose answers are not the standard's; choose another"
            )));
        }
        Ok(engine)
    }
}
