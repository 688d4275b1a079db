//! Runs queries on the operators alone, with no engine's algorithm above them.

use optbench_api::Context;
use optbench_testing::{Fixture, Outcome};

use crate::{Optimiser, engine, passes};

/// Makes a fixture with the engines `plain` and `sideways`.
pub(crate) fn fixture(data: &str) -> Fixture {
    fn sideways() -> Optimiser {
        Optimiser::new(passes::SHARED.into_iter().chain([passes::PRUNING]))
    }
    Fixture::new(&[engine!("plain", "", Optimiser::plain), engine!("sideways", "", sideways)], data)
}

/// The rows in their order, as `x=1 | x=2`.
pub(crate) fn ordered(data: &str, query: &str) -> String {
    fixture(data).run("plain", query).lines_in_order().join(" | ")
}

/// The rows sorted, on which both engines must agree.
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
