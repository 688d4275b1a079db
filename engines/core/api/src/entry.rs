//! How a program knows of an engine.

use crate::{Engine, OptionSpec, Result, Setup};

/// Describes an engine and opens it. The [crate's example](crate) has one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [OptionSpec],
    /// Engines of one family share evaluation code, so their agreement proves nothing.
    pub family: &'static str,
    /// Whether its work is done in another process, such as a program that it starts or a server.
    pub is_external: bool,
    pub(crate) open: fn(&Setup) -> Result<Box<dyn Engine>>,
    installation: Installation,
}

/// How to tell whether an engine can run on this machine.
#[derive(Clone, Copy, Debug)]
enum Installation {
    BuiltIn,
    If(fn() -> bool),
    IfNamed(fn(&str) -> bool),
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
            installation: Installation::BuiltIn,
        }
    }

    pub const fn with_options(mut self, options: &'static [OptionSpec]) -> Self {
        self.options = options;
        self
    }

    /// For a peer, which `optbench peers` installs.
    pub const fn installed_if(mut self, is_installed: fn() -> bool) -> Self {
        self.installation = Installation::If(is_installed);
        self
    }

    /// As [`Entry::installed_if`], for entries that share a test. It gets the entry's name.
    pub const fn installed_if_named(mut self, is_installed: fn(&str) -> bool) -> Self {
        self.installation = Installation::IfNamed(is_installed);
        self
    }

    /// What to tell the user if the engine cannot run on this machine.
    pub fn absence(&self) -> Option<String> {
        let is_installed = match self.installation {
            Installation::BuiltIn => true,
            Installation::If(test) => test(),
            Installation::IfNamed(test) => test(self.name),
        };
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
