//! `optbench estimates`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use optbench_eval::estimators;

use super::print;
use crate::data::{Data, ToleranceOptions};
use crate::queries::{self, Draw, Material};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench estimates --data lubm:13 be-tree-lubm --out estimates
  optbench estimates --data my-data.ttl queries/ --estimator file --estimates mine.csv

`optbench run estimates` shows what the errors cost.")]
pub struct Options {
    /// RDF files, folders of them, a store file, or a generator such as lubm:13 (repeatable)
    #[arg(long, required = true)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// Query files, folders of them, built-in sets, SET/QUERY, a query itself, or - for standard input. A template gives its first instance
    #[arg(required = true, value_name = "QUERY")]
    queries: Vec<PathBuf>,
    /// An estimator to measure (repeatable)
    #[arg(
        long = "estimator",
        value_name = "NAME",
        value_parser = PossibleValuesParser::new(estimators::names()),
        default_values = ["sampling", "independence", "characteristic-sets"],
    )]
    estimators: Vec<String>,
    /// The CSV file of the estimator `file`, with the columns `patterns` and `rows`
    #[arg(long, value_name = "FILE")]
    estimates: Option<PathBuf>,
    /// The most joins in a subquery
    #[arg(long, default_value_t = 6, value_name = "N", value_parser = clap::value_parser!(u8).range(..=32))]
    joins: u8,
    /// Also write a page, a figure and every estimate into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn estimates(options: &Options) -> Result<()> {
    options
        .out
        .as_deref()
        .map(|folder| {
            optbench_runs::ensure_room_for_report(folder, optbench_output::Kind::Estimates)
        })
        .transpose()?;
    let data = Data::parse(&options.data, options.tolerance.get())?;
    let (name, mut material, mut all) = (data.describe(), Material::new(data), Vec::new());
    for source in queries::of_arguments(&options.queries)? {
        all.extend(source.queries(&mut material, Draw::FIRST)?);
    }
    let (file, mut names) = (options.estimates.as_deref(), options.estimators.clone());
    names.extend(
        (file.is_some() && names.iter().all(|name| name != "file")).then(|| "file".to_owned()),
    );
    let estimates =
        crate::estimates::measure(&material.store()?, &all, &names, file, options.joins.into())?;
    print(&estimates.to_text())?;
    match &options.out {
        Some(folder) => {
            print(&format!("\nReport: {}\n", estimates.save(folder, &name)?.page.display()))
        }
        None => Ok(()),
    }
}
