//! A report of plain text, tables and figures, as other crates describe it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::page::Page;
use super::sheet::{Entry, LONGEST_WORD, Sheet};
use crate::figure::{Chart, Figure};
use optbench_runs::Result;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Document {
    pub title: String,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Block {
    Heading(String),
    Text(String),
    Table(Table),
    Figure(Figure),
    /// An SVG that optbench drew, and the name of its files.
    Picture {
        stem: String,
        svg: String,
    },
    /// This links to another page in the same folder.
    Link {
        text: String,
        path: String,
    },
}

impl Block {
    pub(crate) fn add_to(&self, page: &mut Page) -> Result {
        match self {
            Self::Heading(text) => page.heading(text),
            Self::Text(text) => page.element("p", text),
            Self::Table(table) => page.publish(&table.to_sheet())?,
            Self::Figure(figure) => page.chart(&Chart::from(figure))?,
            Self::Picture { stem, svg } => page.picture(stem, svg)?,
            Self::Link { text, path } => page.link(text, path),
        }
        Ok(())
    }

    /// Prefixes the block's file names, so that they do not clash with those of another block.
    pub(crate) fn prefix_stem(&mut self, prefix: &str) {
        if let Self::Table(Table { stem, .. })
        | Self::Figure(Figure { stem, .. })
        | Self::Picture { stem, .. } = self
        {
            *stem = format!("{prefix}-{stem}");
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    /// The table's files get this name.
    pub stem: String,
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<T: Into<String>>(
        stem: &str,
        title: &str,
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            stem: stem.to_owned(),
            title: title.to_owned(),
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    pub fn to_text(&self) -> String {
        self.to_sheet().to_text()
    }

    fn to_sheet(&self) -> Sheet {
        let entry = |text: &String| Entry {
            is_words: text.chars().count() > LONGEST_WORD,
            ..Entry::new(text)
        };
        let rows = self.rows.iter().map(|row| row.iter().map(entry).collect());
        Sheet::new(&self.stem, &self.title, &self.header, rows)
    }
}

impl Document {
    /// Renders the headings, text and tables. Figures and links are left out.
    pub fn to_text(&self) -> String {
        let text = |block: &Block| match block {
            Block::Heading(text) | Block::Text(text) => Some(format!("{text}\n")),
            Block::Table(table) => Some(table.to_text()),
            Block::Figure(_) | Block::Picture { .. } | Block::Link { .. } => None,
        };
        self.blocks.iter().filter_map(text).collect::<Vec<_>>().join("\n")
    }

    /// Writes `report.html`, `figures` and `tables` into `folder`, and returns the page's path.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let mut page = Page::new(folder, &self.title);
        self.blocks.iter().try_for_each(|block| block.add_to(&mut page))?;
        page.save_as(optbench_output::Kind::Analysis)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_from_an_edited_file_neither_run_nor_panic() {
        let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>alert(1)</script></svg>"#;
        let blocks = vec![
            Block::Picture { stem: "picture".into(), svg: svg.into() },
            Block::Table(Table::new("ragged", "", ["a", "b"], [vec!["short".into()]])),
        ];
        let folder = tempfile::tempdir().unwrap();
        let page = Document { blocks, ..Document::default() }.save(folder.path()).unwrap();
        let page = std::fs::read_to_string(page).unwrap();
        assert!(page.contains("short") && !page.contains("alert"));
    }
}
