//! `optbench compare`.

use std::path::PathBuf;

use anyhow::Result;
use optbench_algebra::Algebra;
use optbench_judge::Criteria;
use optbench_reports::{Aspect, Comparison};

use super::print;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench compare runs/main runs/branch --fail-on-regression
  optbench compare runs/main runs/branch --fail-on answers,intermediate-rows --markdown")]
pub struct Options {
    old: PathBuf,
    new: PathBuf,
    /// Leave out changes of a time or a count up to this many percent
    #[arg(long, default_value_t = 10, value_name = "PERCENT")]
    tolerance: u32,
    /// Exit with 1 if a result is slower, fails or is missing
    #[arg(long)]
    fail_on_regression: bool,
    /// Compare these in place of times, and exit with 1 if one is worse: answers, plans, intermediate-rows, counter:NAME, time
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    fail_on: Vec<Aspect>,
    /// Print a summary that fits a pull request
    #[arg(long)]
    markdown: bool,
}

/// Returns whether the gate, if there is one, is passed.
pub fn compare(options: &Options) -> Result<bool> {
    let mut aspects = options.fail_on.clone();
    if (options.fail_on_regression || aspects.is_empty()) && !aspects.contains(&Aspect::Time) {
        aspects.push(Aspect::Time);
    }
    let comparison = Comparison {
        aspects: &aspects,
        writes_markdown: options.markdown,
        tolerance: 1.0 + f64::from(options.tolerance) / 100.0,
        has_one_answer: |text| {
            // Which base resolves a relative IRI makes no difference to that.
            Algebra::parse(text, Some("file:///"))
                .is_ok_and(|query| !Criteria::of(&query).leaves_rows_open())
        },
    };
    let changes = optbench_reports::compare(&options.old, &options.new, &comparison)?;
    let is_gate = options.fail_on_regression || !options.fail_on.is_empty();
    let has_passed = !is_gate || changes.regressions == 0;
    print(&changes.text)?;
    Ok(has_passed)
}
