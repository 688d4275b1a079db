//! Runs queries on the operators alone, with no engine's algorithm above them.

use optbench_api::{Context, Engine, Entry, Query, Result, Sink};
use optbench_testing::{Fixture, Outcome};

use crate::{Executor, NativeBackend, Plain, Sideways, Strategy};

struct Operators(NativeBackend, &'static dyn Strategy);

impl Engine for Operators {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = query.algebra()?;
        Executor::new(query, &self.0, context).with_strategy(self.1).answer(&query.pattern, sink)
    }
}

/// Has the engines `plain` and `sideways`.
pub(crate) fn fixture(data: &str) -> Fixture {
    let engines = [
        Entry::new("plain", "", |setup| {
            Ok(Box::new(Operators(NativeBackend::open(setup)?, &Plain)))
        }),
        Entry::new("sideways", "", |setup| {
            Ok(Box::new(Operators(NativeBackend::open(setup)?, &Sideways)))
        }),
    ];
    Fixture::new(&engines, data)
}

/// The rows in their order, as `x=1 | x=2`.
pub(crate) fn ordered(data: &str, query: &str) -> String {
    fixture(data).run("plain", query).lines_in_order().join(" | ")
}

/// The rows sorted, on which both strategies must agree.
pub(crate) fn rows(data: &str, query: &str) -> String {
    let fixture = fixture(data);
    let lines = fixture.run("plain", query).lines();
    assert_eq!(fixture.run("sideways", query).lines(), lines, "{query}");
    lines.join(" | ")
}

/// The message of a query that must fail.
pub(crate) fn failure(data: &str, query: &str) -> String {
    let outcome = Outcome::of_batch(&*fixture(data).open("plain"), &[query], Context::default());
    outcome.err().unwrap_or_else(|| panic!("this did not fail: {query}")).to_string()
}
