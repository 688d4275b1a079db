//! The options that an engine declares.

#[derive(Clone, Copy, Debug)]
pub struct OptionSpec {
    pub key: &'static str,
    pub kind: OptionKind,
    pub default: &'static str,
    pub summary: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum OptionKind {
    /// The value is `true` or `false`.
    Flag,
    Choice(&'static [&'static str]),
    /// Any of the names that a function lists, joined by `+`, or `none`.
    Subset(fn() -> Vec<&'static str>),
    /// A whole number from zero on.
    Count,
    /// A time such as `5ms`.
    Time,
    /// Any text, in which `%`, commas and brackets are written as [`Spec::escape`](crate::Spec::escape) does.
    Text,
    /// Any engine. A default that names no engine stands for the option's own fallback.
    Engine,
    /// One of the names that a function lists, for choices that a program can add to.
    Listed(fn() -> Vec<&'static str>),
    /// The path of a file that the engine reads. In a suite it is relative to the suite's folder.
    File,
    /// The path of a folder that the engine works in. An artefact does not hold its contents.
    Folder,
    /// A program with its arguments, quoted as for a shell.
    Command,
    /// The address of a server.
    Address,
    /// The name of an environment variable that the engine reads.
    Variable,
}

impl OptionSpec {
    /// The option of an engine that rewrites queries for another. [`Setup::host`](crate::Setup::host) opens that.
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
