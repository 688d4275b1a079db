//! What an engine is opened with.

use std::path::Path;
use std::sync::Arc;

use crate::shared_engines::SharedEngines;
use crate::{Context, Dataset, Engine, Error, OptionSpec, Result, Semantics, Spec, Thresholds};

/// What an engine is opened with. Its options have been validated.
pub struct Setup<'a> {
    pub(crate) notation: &'a str,
    pub(crate) shared_engines: Option<&'a SharedEngines>,
    pub(crate) spec: Spec,
    pub(crate) options: &'static [OptionSpec],
    pub(crate) dataset: &'a Arc<dyn Dataset>,
    pub(crate) threads: usize,
    pub(crate) starts_cold: bool,
    pub(crate) thresholds: Thresholds,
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

    pub fn thresholds(&self) -> Thresholds {
        self.thresholds
    }

    /// How much memory the engine and its processes may use.
    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }

    /// A folder that outlives a killed engine, until its last query on this data.
    pub fn scratch(&self) -> Option<&Path> {
        self.scratch
    }

    /// The context records the phases and counters of opening, such as the build time and size of
    /// an index.
    pub fn context(&self) -> &Context {
        self.context
    }

    /// Opens one engine for all clients, which suits an engine that copies the data or starts a
    /// process. The first client to call this opens it, and the others get the same instance.
    pub fn shared<E: Engine + Send + Sync + 'static>(
        &self,
        open: impl FnOnce() -> Result<E>,
    ) -> Result<Box<dyn Engine>> {
        match self.shared_engines {
            Some(shared_engines) => shared_engines.engine(self.notation, || Ok(Arc::new(open()?))),
            None => Ok(Box::new(open()?)),
        }
    }

    /// Has `reset` run off the clock before each sample, to clear a cache of results.
    pub fn before_each_sample(&self, reset: impl Fn() -> Result + Send + Sync + 'static) {
        self.context.describe(|profile| profile.has_reset = true);
        if let Some(shared_engines) = self.shared_engines {
            shared_engines.add_reset(Arc::new(reset));
        }
    }

    /// Whether the next query is timed from cold, so that opening should touch as little as it can.
    pub fn starts_cold(&self) -> bool {
        self.starts_cold
    }

    /// Notes that the engine copies the data into memory, and so cannot start cold.
    pub fn holds_data_in_memory(&self) {
        self.context.describe(|profile| profile.always_warm = Some("it holds the data in memory"));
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

    /// Opens any engine on the same data.
    pub fn open(&self, spec: &str) -> Result<Box<dyn Engine>> {
        (self.open_nested)(spec)
    }

    fn nested(&self, key: &str) -> Result<Box<dyn Engine>> {
        let spec = self.value(key);
        let engine = self.open(spec)?;
        if engine.semantics() != Semantics::Standard {
            return Err(Error::Invalid(format!(
                "`{key}` cannot be `{spec}`, whose answers are not the standard's; choose another"
            )));
        }
        Ok(engine)
    }
}
