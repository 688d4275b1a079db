//! A report made of text, tables and figures, for a terminal, a browser and a paper.

use std::fs;
use std::path::{Path, PathBuf};

use comfy_table::{CellAlignment, presets};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::html::{Html, plain, prose};
use crate::measurement::as_cell;
use crate::{Error, Figure, file_stem};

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
    /// A page beside this one.
    Link {
        text: String,
        path: String,
    },
}

impl Block {
    /// Keeps its files apart from those of a like block in the same document.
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
    /// The name of its files.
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

    /// Columns of sentences are set flush left, as the first is.
    fn is_text(&self, column: usize) -> bool {
        let mut cells = self.rows.iter().filter_map(|row| row.get(column));
        column == 0 || cells.any(|cell| cell.chars().count() > 28)
    }

    pub fn to_text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).set_header(&self.header).add_rows(&self.rows);
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_cell_alignment(if self.is_text(index) {
                CellAlignment::Left
            } else {
                CellAlignment::Right
            });
        }
        format!("{}\n\n{}\n", self.title, table.trim_fmt())
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    pub(crate) fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.lines()
            .for_each(|line| _ = writer.write_record(line.iter().map(|cell| as_cell(cell))));
        writer.into_inner().unwrap_or_default()
    }

    fn to_markdown(&self) -> String {
        let escape = |text: &String| -> String {
            let special = |c: char| "\\`*_[]<>|&~$".contains(c).then_some('\\');
            text.chars()
                .flat_map(|c| special(c).into_iter().chain([if c.is_control() { ' ' } else { c }]))
                .collect()
        };
        let mut lines: Vec<Vec<String>> =
            self.lines().map(|line| line.iter().map(escape).collect()).collect();
        lines.insert(
            1,
            (0..self.header.len())
                .map(|column| if self.is_text(column) { "---" } else { "--:" }.to_owned())
                .collect(),
        );
        lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }

    /// A `tabular` that needs no package.
    fn to_latex(&self) -> String {
        let escape = |text: &String| -> String { text.chars().map(latex).collect() };
        let lines: Vec<String> = self
            .lines()
            .map(|line| {
                format!("{{}}{} \\\\\n", line.iter().map(escape).collect::<Vec<_>>().join(" & "))
            })
            .collect();
        let alignment: String = (0..self.header.len())
            .map(|column| if self.is_text(column) { 'l' } else { 'r' })
            .collect();
        format!(
            "\\begin{{tabular}}{{{alignment}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            lines[0],
            lines[1..].concat()
        )
    }

    /// Adds the table to a page, and writes it into `tables` beside that page.
    pub(crate) fn publish(&self, folder: &Path, page: &mut Html) -> Result {
        page.element("h3", &self.title);
        let is_text: Vec<bool> =
            (0..self.header.len()).map(|column| self.is_text(column)).collect();
        let cells = |row: &Vec<String>| {
            row.iter()
                .zip(&is_text)
                .map(|(text, is_text)| if *is_text { prose(text) } else { plain(text) })
                .collect()
        };
        page.table(self.header.iter().map(String::as_str), self.rows.iter().map(cells));
        self.save(folder)
    }

    pub(crate) fn save(&self, folder: &Path) -> Result {
        let folder = &folder.join("tables");
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        for (extension, contents) in [
            ("csv", self.to_csv()),
            ("md", self.to_markdown().into()),
            ("tex", self.to_latex().into()),
        ] {
            let path = folder.join(format!("{}.{extension}", file_stem(&self.stem)));
            fs::write(&path, contents).map_err(Error::io(&path))?;
        }
        Ok(())
    }
}

/// Plain LaTeX knows Latin letters and little else, so other scripts appear as code points.
fn latex(character: char) -> String {
    match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${character}$"),
        'µ' => "$\\mu$".into(),
        '×' => "$\\times$".into(),
        '≤' => "$\\leq$".into(),
        '≥' => "$\\geq$".into(),
        '†' => "\\dag{}".into(),
        '–' => "--".into(),
        '…' => "\\ldots{}".into(),
        _ if character.is_control() => " ".into(),
        _ if character.is_ascii()
            || ('À'..='ÿ').contains(&character) && !"ÐðÞþ".contains(character) =>
        {
            character.into()
        }
        _ => format!("U+{:04X}", u32::from(character)),
    }
}

impl Document {
    /// Everything but the figures.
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
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let mut page = Html::page(&self.title);
        for block in &self.blocks {
            match block {
                Block::Heading(text) => page.element("h2", text),
                Block::Text(text) => page.element("p", text),
                Block::Figure(figure) => page.figure(&figure.save(&folder.join("figures"))?),
                Block::Picture { stem, svg } => {
                    crate::figure::save_vector(&folder.join("figures"), stem, svg)?;
                    page.image(svg)
                }
                Block::Link { text, path } => page.link(text, path),
                Block::Table(table) => {
                    table.publish(folder, &mut page)?;
                }
            }
        }
        page.save(folder)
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
        let page = fs::read_to_string(page).unwrap();
        assert!(page.contains("short") && !page.contains("alert"));
    }
}
