//! How a generator describes itself to the command line and to suites.

use super::plan::Plan;

/// A benchmark's data generator.
#[derive(Debug)]
pub struct Generator {
    pub name: &'static str,
    pub about: &'static str,
    /// The first parameter is the data's size.
    pub parameters: &'static [Parameter],
    /// Refuses values that are each in range, but do not go together.
    pub(crate) check: fn(&Values) -> Result<(), String>,
    pub(crate) plan: fn(&Values) -> Box<dyn Plan>,
}

#[derive(Debug)]
pub struct Parameter {
    /// The name as a suite spells it. The command-line flag has hyphens in place of underscores.
    pub name: &'static str,
    pub about: &'static str,
    pub kind: ParameterKind,
    pub(crate) least: u64,
    pub(crate) most: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Size,
    Number { default: u64 },
    Switch,
}

impl Parameter {
    pub(crate) const SEED: Self =
        Self::number("seed", "Another seed gives other data", 0, [0, u64::MAX]);

    pub(crate) const fn size(name: &'static str, about: &'static str, most: u64) -> Self {
        Self { name, about, kind: ParameterKind::Size, least: 1, most }
    }

    pub(crate) const fn number(
        name: &'static str,
        about: &'static str,
        default: u64,
        [least, most]: [u64; 2],
    ) -> Self {
        Self { name, about, kind: ParameterKind::Number { default }, least, most }
    }

    pub(crate) const fn switch(name: &'static str, about: &'static str) -> Self {
        Self { name, about, kind: ParameterKind::Switch, least: 0, most: 1 }
    }

    pub(crate) fn default(&self) -> u64 {
        if let ParameterKind::Number { default } = self.kind { default } else { 0 }
    }

    /// A switch is 1 if it is on.
    pub(crate) fn read(&self, text: &str) -> Result<u64, String> {
        let Self { name, least, most, .. } = self;
        if self.kind == ParameterKind::Switch {
            let is_on = text.parse::<bool>().map(u64::from);
            return is_on.map_err(|_| format!("`{name}` is `{text}`; make it true or false"));
        }
        text.parse().ok().filter(|value| (least..=most).contains(&value)).ok_or_else(|| {
            format!("`{name}` is `{text}`; make it a whole number from {least} to {most}")
        })
    }
}

/// A value for each of a generator's parameters, in their order.
#[derive(Clone, Debug)]
pub(crate) struct Values(pub Vec<(&'static Parameter, u64)>);

impl Values {
    pub fn find(&self, name: &str) -> Option<u64> {
        self.0.iter().find(|(parameter, _)| parameter.name == name).map(|(_, value)| *value)
    }

    pub fn get(&self, name: &str) -> u64 {
        self.find(name).expect("a generator asks only for its own parameters")
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == 1
    }
}
