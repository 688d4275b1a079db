//! `optbench peers`.

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};
use optbench_external::peers::{self, Peer, TABLE};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  optbench peers virtuoso duckdb")]
pub struct Options {
    /// The peers to install
    #[arg(
        value_parser = PossibleValuesParser::new(TABLE.iter().map(described)),
        default_values = TABLE.iter().map(|peer| peer.name),
    )]
    names: Vec<String>,
}

fn described(peer: &Peer) -> PossibleValue {
    PossibleValue::new(peer.name).help(format!("{} (version {})", peer.summary, peer.version))
}

pub fn install(options: &Options) -> Result<()> {
    Ok(peers::install(&options.names)?)
}
