//! `optbench generate`.

mod data;
mod queries;

#[derive(clap::Subcommand)]
pub enum Output {
    #[command(flatten)]
    Data(data::Options),
    /// Queries for any data: OPTIONAL and UNION queries with answers, feature queries, or instances of templates
    Queries(queries::Options),
}

pub fn generate(output: &Output) -> anyhow::Result<()> {
    match output {
        Output::Data(options) => data::generate(options),
        Output::Queries(options) => queries::generate(options),
    }
}
