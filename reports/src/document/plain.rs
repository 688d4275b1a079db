//! A table as plain text, CSV and Markdown.

use comfy_table::{CellAlignment, presets};

use super::sheet::{Entry, Sheet, legend};
use optbench_runs::as_cell;

fn texts(row: &[Entry]) -> Vec<String> {
    row.iter().map(Entry::marked_text).collect()
}

impl Sheet {
    /// Renders aligned columns, without the title and the legend.
    pub fn to_columns(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).set_header(&self.header);
        table.add_rows(self.all_rows().map(|row| texts(row)));
        for (index, column) in table.column_iter_mut().enumerate() {
            let is_left = self.is_flush_left(index);
            column.set_cell_alignment(if is_left {
                CellAlignment::Left
            } else {
                CellAlignment::Right
            });
        }
        table.trim_fmt()
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("{}\n\n{}\n", self.title, self.to_columns());
        let legend = self.legend_with("*");
        if !legend.is_empty() {
            text += &format!("\n{}\n", legend.join("\n"));
        }
        text
    }

    /// If any entry has a mark, an extra column explains the marks in each row.
    pub fn to_csv(&self) -> Vec<u8> {
        let has_marks = !self.legend_with("*").is_empty();
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |mut cells: Vec<String>, legend: String| {
            cells.extend(has_marks.then_some(legend));
            _ = writer.write_record(cells.iter().map(|cell| as_cell(cell)));
        };
        write(self.header.clone(), "legend".to_owned());
        for row in self.all_rows() {
            write(texts(row), legend(&row.iter().collect::<Vec<_>>(), Some("*")).join(" "));
        }
        writer.into_inner().unwrap_or_default()
    }

    pub fn to_markdown(&self) -> String {
        let line = |cells: &[String]| {
            let cells: Vec<String> = cells.iter().map(|cell| escape_markdown(cell)).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let rule = |column| if self.is_flush_left(column) { "---" } else { "--:" }.to_owned();
        let mut text =
            line(&self.header) + &line(&(0..self.header.len()).map(rule).collect::<Vec<_>>());
        text.extend(self.all_rows().map(|row| line(&texts(row))));
        text.extend(self.legend_with("\\*").iter().map(|sentence| format!("\n{sentence}\n")));
        text
    }
}

pub fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>|&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}
