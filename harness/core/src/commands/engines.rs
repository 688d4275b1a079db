//! `optbench engines`.

use anyhow::Result;
use comfy_table::{Table, presets};
use optbench_api::OptionKind;

use super::{Engines, print};
use crate::suite::load_engines;

pub fn list(engines: &Engines) -> Result<()> {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    let mut listed: Vec<(&str, Vec<&str>)> = Vec::new();
    for entry in engines.registry.entries() {
        table.add_row([entry.name, entry.summary]);
        if let Some(absence) = entry.absence() {
            table.add_row(["", &absence]);
        }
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
                OptionKind::Engine => "ENGINE".to_owned(),
            };
            table.add_row([
                format!("  {}={values}", option.key),
                match option.default {
                    "" => option.summary.to_owned(),
                    default => format!("{} (default: {default})", option.summary),
                },
            ]);
            if let OptionKind::Subset(names) = option.kind {
                // Most engines that are built on another have all its names, which need not be listed twice.
                let names = names();
                let base = listed
                    .iter()
                    .filter(|(_, known)| known.iter().all(|name| names.contains(name)))
                    .max_by_key(|(_, known)| known.len());
                let added: Vec<&str> = names
                    .iter()
                    .copied()
                    .filter(|name| base.is_none_or(|(_, known)| !known.contains(name)))
                    .collect();
                if let Some((engine, _)) = base {
                    table.add_row(["", &format!("  those of {engine}, and:")]);
                }
                for line in added.chunks(3) {
                    table.add_row(["", &format!("  {}", line.join(", "))]);
                }
                if base.is_none() {
                    listed.push((entry.name, names));
                }
            }
        }
    }
    for engine in load_engines(engines.list.as_deref(), engines.registry)? {
        table.add_row([engine.name, engine.spec]);
    }
    print(&format!("{}\n", table.trim_fmt()))
}
