//! How a program knows of an engine.

use crate::{Engine, OptionSpec, Result, Setup};

/// Describes an engine and opens it. The [crate's example](crate) has one.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [OptionSpec],
    /// Engines of one family share evaluation code, so their agreement proves nothing.
    pub family: &'static str,
    /// Whether its work is done in another process, such as a program that it starts or a server.
    pub is_external: bool,
    pub(crate) open: fn(&Setup) -> Result<Box<dyn Engine>>,
    /// Tells, given the engine's name, whether it can run on this machine.
    is_installed: fn(&str) -> bool,
}

impl Entry {
    /// An engine without options, in a family of its own.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        open: fn(&Setup) -> Result<Box<dyn Engine>>,
    ) -> Self {
        Self {
            name,
            summary,
            options: &[],
            family: name,
            is_external: false,
            open,
            is_installed: |_| true,
        }
    }

    pub const fn with_options(mut self, options: &'static [OptionSpec]) -> Self {
        self.options = options;
        self
    }

    /// Sets the test of whether a peer engine is installed, as by `optbench peers`. The test gets
    /// the entry's name.
    pub const fn installed_if(mut self, is_installed: fn(&str) -> bool) -> Self {
        self.is_installed = is_installed;
        self
    }

    /// What to tell the user if the engine cannot run on this machine.
    pub fn absence(&self) -> Option<String> {
        let is_installed = (self.is_installed)(self.name);
        (!is_installed)
            .then(|| format!("{0} is not installed; run `optbench peers {0}`", self.name))
    }

    pub const fn external(mut self) -> Self {
        self.is_external = true;
        self
    }

    pub const fn in_family(mut self, family: &'static str) -> Self {
        self.family = family;
        self
    }
}
