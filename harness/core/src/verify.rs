//! What each mode of `verify` tells the judge.

use optbench_algebra::Algebra;
use optbench_judge::{Criteria, Spelling};
use optbench_runs::Verify;

pub fn spelling(verify: Verify) -> Spelling {
    match verify {
        Verify::Values => Spelling::ByValue,
        Verify::Numbers => Spelling::AnyNumber,
        Verify::Answers | Verify::Rows => Spelling::Exact,
    }
}

pub fn criteria(query: &Algebra, verify: Verify) -> Criteria {
    let mut criteria = Criteria::of(query);
    if verify == Verify::Numbers {
        criteria.reading.by_value = Spelling::AnyNumber;
    }
    criteria
}
