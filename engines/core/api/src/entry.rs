//! An engine's name and options.

use crate::{Engine, Result, Setup};

/// Describes an engine and opens it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [OptionSpec],
    /// Engines of one family share evaluation code, so their agreement proves nothing.
    pub family: &'static str,
    pub(crate) open: fn(&Setup) -> Result<Box<dyn Engine>>,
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
    /// Any text, in which `%`, commas and brackets are written as [`Spec::escape`](crate::Spec::escape) does.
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
