//! The table of data generators, and a data set that one of them makes.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use optbench_store::Loader;

use crate::generation::{self, Generator, ParameterKind, Plan, Values};
use crate::{bsbm, lubm, sales, skewed, watdiv};

static GENERATORS: &[Generator] =
    &[lubm::GENERATOR, watdiv::GENERATOR, bsbm::GENERATOR, sales::GENERATOR, skewed::GENERATOR];

impl Generator {
    pub fn all() -> &'static [Self] {
        GENERATORS
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        GENERATORS.iter().find(|generator| generator.name == name)
    }

    /// The data of that size. `options` are the names and values of other parameters.
    /// An error gives the cause and the remedy.
    pub fn with<'a>(
        &'static self,
        size: &str,
        options: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Generated, String> {
        let mut values = Values(
            self.parameters.iter().map(|parameter| (parameter, parameter.default())).collect(),
        );
        values.0[0].1 = self.parameters[0].read(size)?;
        for (name, text) in options {
            let Some((parameter, value)) =
                values.0[1..].iter_mut().find(|(parameter, _)| parameter.name == name)
            else {
                return Err(format!("{} has no `{name}`; {}", self.name, self.usage()));
            };
            *value = parameter.read(text)?;
        }
        (self.check)(&values)?;
        Ok(Generated { generator: self, values })
    }

    fn usage(&self) -> String {
        let options = self.parameters[1..].iter().map(|parameter| match parameter.kind {
            ParameterKind::Switch => format!(" ,{}", parameter.name),
            _ => format!(" ,{}=N", parameter.name),
        });
        format!("write {}:N, then any of{}", self.name, options.collect::<String>())
    }
}

/// A generator with a value for each of its parameters.
#[derive(Clone, Debug)]
pub struct Generated {
    generator: &'static Generator,
    values: Values,
}

impl Generated {
    /// Reads what [`Generated`] displays. `None` if the text does not start with a generator's name.
    pub fn parse(text: &str) -> Option<Result<Self, String>> {
        let (name, parameters) = text.split_once(':')?;
        let mut items = parameters.split(',').map(str::trim);
        let size = items.next().unwrap_or_default();
        let options = items.map(|item| item.split_once('=').unwrap_or((item, "true")));
        Some(Generator::named(name)?.with(size, options))
    }

    /// Such as `lubm-0+13`: the generator, the number of its first unit, and its size.
    pub fn extent(&self) -> String {
        let start = self.values.find("start").unwrap_or(0);
        format!("{}-{start}+{}", self.generator.name, self.values.0[0].1)
    }

    pub fn parts(&self) -> Parts {
        let plan = (self.generator.plan)(&self.values);
        Parts { numbers: 0..plan.parts(), plan }
    }
}

/// `watdiv:10`, followed by any parameter that differs from its default.
impl fmt::Display for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.generator.name)?;
        for (parameter, value) in
            self.values.0.iter().filter(|(parameter, value)| *value != parameter.default())
        {
            match parameter.kind {
                ParameterKind::Size => write!(f, ":{value}")?,
                ParameterKind::Number { .. } => write!(f, ",{}={value}", parameter.name)?,
                ParameterKind::Switch => write!(f, ",{}", parameter.name)?,
            }
        }
        Ok(())
    }
}

/// The parts of a data set, which are made as they are delivered.
pub struct Parts {
    plan: Box<dyn Plan>,
    numbers: Range<u64>,
}

impl Parts {
    pub fn count(&self) -> u64 {
        self.numbers.end - self.numbers.start
    }

    /// One of `ranges` ranges, counted from 0. Together they hold the whole.
    pub fn range(self, index: u32, ranges: u32) -> Self {
        let bound =
            |index| self.numbers.start + self.count() * u64::from(index) / u64::from(ranges);
        Self { numbers: bound(index)..bound(index + 1), ..self }
    }

    /// Writes N-Triples, and returns the number of triples. `progress` is called after each part.
    pub fn write(self, out: &mut dyn Write, progress: &dyn Fn()) -> io::Result<u64> {
        generation::write(&*self.plan, self.numbers, out, progress)
    }

    /// Hands the triples straight to a store's loader, on all threads.
    pub fn feed(
        self,
        loader: &Loader,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), optbench_store::Error> {
        generation::feed(&*self.plan, self.numbers, loader, progress)
    }
}
