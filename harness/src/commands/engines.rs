//! `optbench engines`.

use anyhow::Result;
use comfy_table::{Table, presets};
use optbench_api::OptionKind;

use super::{Engines, print};
use crate::suite::load_engines;

pub fn list(engines: &Engines) -> Result<()> {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    for entry in engines.registry.entries() {
        table.add_row([entry.name, entry.summary]);
        entry.absence().inspect(|absence| _ = table.add_row(["", absence]));
        for option in entry.options {
            let values = match option.kind {
                OptionKind::Flag => "true|false".to_owned(),
                OptionKind::Choice(choices) => choices.join("|"),
                OptionKind::Subset(_) => "NAME+NAME".to_owned(),
                OptionKind::Count => "N".to_owned(),
                OptionKind::Text => "TEXT".to_owned(),
                OptionKind::Listed(choices) => choices().join("|"),
                OptionKind::File => "FILE".to_owned(),
                OptionKind::Time => "TIME".to_owned(),
                OptionKind::Folder => "DIR".to_owned(),
                OptionKind::Command => "COMMAND".to_owned(),
                OptionKind::Address => "URL".to_owned(),
                OptionKind::Variable => "VARIABLE".to_owned(),
                _ => "ENGINE".to_owned(),
            };
            table.add_row([
                format!("  {}={values}", option.key),
                match option.default {
                    "" => option.summary.to_owned(),
                    default => format!("{} (default: {default})", option.summary),
                },
            ]);
            if let OptionKind::Subset(names) = option.kind {
                names
                    .chunks(3)
                    .for_each(|names| _ = table.add_row(["", &format!("  {}", names.join(", "))]));
            }
        }
    }
    for engine in load_engines(engines.list.as_deref(), engines.registry)? {
        table.add_row([engine.name, engine.spec]);
    }
    print(&format!("{}\n", table.trim_fmt()))
}
