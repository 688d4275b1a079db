//! Graphs that are published as CSV or TSV. A `template` makes triples of each row, once the file's
//! `layout` is known.

mod layout;
mod template;

use std::io::Read;
use std::path::Path;

use csv::ByteRecord;
use template::{Column, Template, captures, placeholders};

use super::Document;
use super::faults::Flaw;
use super::source::without_compression;
use crate::error::Result;

/// Files with these extensions are taken from a folder or an archive.
const EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "tab", "psv", "edges", "el"];
/// The layout is inferred from this many bytes at the start of a file.
const SAMPLE_BYTES: u64 = 64 << 10;

/// How the rows of some files become triples.
#[derive(Debug)]
pub struct EdgeList {
    template: Template,
    names: Option<String>,
    separator: Option<u8>,
    has_header: Option<bool>,
}

impl EdgeList {
    /// `template` is Turtle in which `{1}` or `{source}` stands for a cell. `names` is a pattern such as
    /// `{from}_{to}.csv`, which chooses the files and gives further placeholders. Without a `separator`
    /// or `has_header`, each file must show it. An error gives the cause and the remedy.
    pub fn new(
        template: &str,
        names: Option<&str>,
        separator: Option<&str>,
        has_header: Option<bool>,
    ) -> std::result::Result<Self, String> {
        let separator = separator.map(|text| match text {
            "tab" | "\\t" => Ok(b'\t'),
            "space" => Ok(b' '),
            _ if text.len() == 1 && !text.contains(['"', '\n', '\r']) => Ok(text.as_bytes()[0]),
            _ => Err(format!("the separator is {text:?}; make it one character, `tab` or `space`")),
        });
        let template = Template::parse(template, &placeholders(names.unwrap_or_default()))?;
        if has_header == Some(false) && template.names().next().is_some() {
            return Err(
                "the template names columns, but there is no header; number them, as {1}".into()
            );
        }
        Ok(Self {
            template,
            names: names.map(str::to_owned),
            separator: separator.transpose()?,
            has_header,
        })
    }

    /// Whether a file in a folder or an archive belongs to this edge list.
    pub(super) fn takes(&self, path: &Path) -> bool {
        let name = without_compression(path).to_lowercase();
        let is_about_data =
            ["readme", "licence", "license"].iter().any(|prefix| name.starts_with(prefix));
        let has_extension =
            name.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension));
        if self.names.is_some() {
            self.parts_of_name(path).is_some()
        } else {
            has_extension && !is_about_data
        }
    }

    fn parts_of_name(&self, path: &Path) -> Option<Vec<String>> {
        self.names
            .as_ref()
            .map_or(Some(Vec::new()), |names| captures(names, &without_compression(path)))
    }
}

pub(super) fn read(list: &EdgeList, document: &mut Document) -> Result {
    let source = document.source;
    let Some(parts_of_name) = list.parts_of_name(&source.name()) else {
        let cause = format!(
            "its name is not like `{}`; rename it, or change `names`",
            list.names.as_deref().unwrap_or_default()
        );
        return Err(crate::Error::Format { path: source.name(), cause });
    };
    let (mut text, mut sample) = (source.open_text()?, Vec::new());
    text.by_ref()
        .take(SAMPLE_BYTES)
        .read_to_end(&mut sample)
        .map_err(|cause| source.io_error(cause))?;
    let is_whole = (sample.len() as u64) < SAMPLE_BYTES;
    let layout = layout::find(list, &sample, is_whole)
        .map_err(|(line, cause, remedy)| document.unreadable(line, cause, remedy))?;

    let mut reader = layout::reader(layout.separator, sample.as_slice().chain(text));
    let (mut record, mut rows) = (ByteRecord::new(), 0);
    while reader.read_byte_record(&mut record).map_err(|cause| source.io_error(cause.into()))? {
        let line = layout::line_of(&record, reader.position());
        let Some(cells) = layout::cells(&record, layout.separator) else {
            document.bad_statement(Some(line), Flaw::new("the row is not UTF-8"))?;
            continue;
        };
        rows += usize::from(!cells.is_empty());
        // Concatenated files repeat their header.
        if cells.is_empty() || rows <= layout.leading_rows || cells == layout.header {
            continue;
        }
        if let Some(flaw) = layout.flaw_of(&record, &cells) {
            document.bad_statement(Some(line), Flaw::new(flaw))?;
            continue;
        }
        let value = |placeholder: usize| match list.template.columns[placeholder] {
            Column::PartOfName(part) => &*parts_of_name[part],
            _ => cells[layout.positions[placeholder]],
        };
        for quad in list.template.fill(&value, rows) {
            document.check_and_add(quad, Some(line))?;
        }
    }
    Ok(())
}
