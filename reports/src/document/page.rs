//! A page that needs no other file, and beside it its figures and tables for use elsewhere.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};

use maud::{Markup, PreEscaped, html};
use optbench_output::Kind;

use super::sheet::{Entry, Sheet};
use crate::figure::{self, Chart};
use crate::text::file_stem;
use optbench_runs::{PAGE, ReportFiles, Result};

const FEWEST_LISTED_SECTIONS: usize = 3;
const TABLE_FORMATS: [&str; 3] = ["csv", "md", "tex"];

/// A user's text gets into a page only through methods that escape it.
#[derive(Default)]
pub(crate) struct Page {
    folder: PathBuf,
    html: String,
    /// The table of contents goes to this place in `html`, once all sections are known.
    contents_at: usize,
    /// Each section has a title and a link.
    sections: Vec<(String, String)>,
    /// These files are written together with the page.
    pub files: ReportFiles,
}

impl Page {
    pub fn new(folder: &Path, title: &str) -> Self {
        let mut page = Self { folder: folder.to_owned(), ..Self::default() };
        page.markup("<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n");
        page.markup("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
        page.element("title", title);
        page.markup(concat!("<style>\n", include_str!("page.css"), "</style>\n"));
        page.element("h1", title);
        page.contents_at = page.html.len();
        page
    }

    /// Writes `report.html` and its files, and returns its path.
    pub fn save(self) -> Result<PathBuf> {
        self.save_as(Kind::Report)
    }

    pub fn save_as(mut self, kind: Kind) -> Result<PathBuf> {
        if self.sections.len() >= FEWEST_LISTED_SECTIONS {
            let links: Vec<_> =
                self.sections.iter().map(|(title, link)| (title.as_str(), link.clone())).collect();
            let contents = html! { nav { "Contents: " (anchors(&links)) } "\n" };
            self.html.insert_str(self.contents_at, &contents.into_string());
        }
        self.markup(concat!("<script>\n", include_str!("page.js"), "</script>\n</html>\n"));
        self.files.add(PAGE, self.html.into());
        self.files.publish(&self.folder, kind)?;
        Ok(self.folder.join(PAGE))
    }

    pub fn markup(&mut self, html: &'static str) {
        self.html += html;
    }

    fn add(&mut self, markup: Markup) {
        self.html += &markup.into_string();
        self.html.push('\n');
    }

    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.add(
            html! { (PreEscaped(format!("<{tag}>"))) (text) (PreEscaped(format!("</{tag}>"))) },
        );
    }

    /// Adds a heading that the contents list.
    pub fn heading(&mut self, title: &str) {
        self.section(&format!("section-{}", self.sections.len() + 1), title);
    }

    /// Starts a part that is folded away, and that a link to `id` unfolds.
    pub fn open_details(&mut self, id: &str, summary: &str) {
        self.markup("<details>");
        self.add(html! { summary id=(id) { (summary) } });
    }

    /// Adds a heading that the contents list, and that other links can point to.
    pub fn section(&mut self, id: &str, title: &str) {
        self.sections.push((title.to_owned(), format!("#{id}")));
        self.add(html! { h2 id=(id) { (title) } });
    }

    pub fn subsection(&mut self, id: &str, title: &str) {
        self.add(html! { h3 id=(id) { (title) } });
    }

    /// Adds a definition list.
    pub fn facts(&mut self, facts: &[(&str, String)]) {
        self.add(html! { dl { @for (term, text) in facts { dt { (term) } dd { (text) } } } });
    }

    /// Adds preformatted lines, and highlights those that are marked.
    pub fn marked_lines(&mut self, lines: &[(String, bool)]) {
        self.add(html! {
            pre { @for (line, is_marked) in lines { @if *is_marked { mark { (line) } } @else { (line) } "\n" } }
        });
    }

    /// Adds a table whose first column is a tree. Each row comes with its depth.
    pub fn tree(&mut self, header: [&str; 4], rows: &[(usize, [Entry; 4])]) {
        self.add(html! {
            div.scroll { table.tree {
                thead { tr { @for name in header { th { (name) } } } }
                tbody { @for (depth, [node, numbers @ ..]) in rows {
                    tr {
                        td.node style={ "--depth: " (depth) } { (node.text) small { (node.note) } }
                        @for entry in numbers { (cell(entry, false)) }
                    }
                } }
            } }
        });
    }

    /// Adds one line of links in small type, after `label`. Each link is a text and a path.
    pub fn links(&mut self, label: &str, links: &[(&str, String)]) {
        self.add(html! { p.files { (label) " " (anchors(links)) } });
    }

    pub fn link(&mut self, text: &str, path: &str) {
        self.add(html! { p { (anchor(text, path)) } });
    }

    pub fn option(&mut self, text: &str, is_selected: bool) {
        self.add(html! { option selected[is_selected] { (text) } });
    }

    pub fn chart(&mut self, chart: &Chart) -> Result {
        let (svg, has_narrow_form) = figure::save_chart(&mut self.files, chart)?;
        let mut links = files("figures", &chart.stem, &figure::CHART_FORMATS);
        if has_narrow_form {
            let stem = file_stem(&figure::narrow_stem(&chart.stem));
            links.push(("narrow PDF", format!("figures/{stem}.pdf")));
        }
        self.add(html! {
            figure id=(file_stem(&chart.stem)) { div.picture { (PreEscaped(svg)) } (caption(&chart.title, &links)) }
        });
        if chart.has_notes_apart {
            self.element("p", &chart.footnotes().join(" "));
        }
        Ok(())
    }

    /// Adds an SVG that was read from a file. It is embedded as an image, so a browser runs no
    /// script in it.
    pub fn picture(&mut self, stem: &str, svg: &str) -> Result {
        figure::save_picture(&mut self.files, stem, svg)?;
        let caption = caption("", &files("figures", stem, &figure::PICTURE_FORMATS));
        let source = format!("data:image/svg+xml;base64,{}", BASE64_STANDARD.encode(svg));
        self.add(html! { figure { div.picture { img src=(source); } (caption) } });
        Ok(())
    }

    /// Shows the table under its title, and offers its files.
    pub fn publish(&mut self, sheet: &Sheet) -> Result {
        self.subsection(&file_stem(&sheet.stem), &sheet.title);
        self.table(sheet);
        self.offer(sheet, "")
    }

    /// Writes the table's files, and links to them after `label`.
    pub fn offer(&mut self, sheet: &Sheet, label: &str) -> Result {
        self.save_table(sheet)?;
        self.links(label, &files("tables", &sheet.stem, &TABLE_FORMATS));
        Ok(())
    }

    pub fn save_table(&mut self, sheet: &Sheet) -> Result {
        let contents = [sheet.to_csv(), sheet.to_markdown().into(), sheet.to_latex().into()];
        for (extension, contents) in TABLE_FORMATS.into_iter().zip(contents) {
            self.files.add(format!("tables/{}.{extension}", file_stem(&sheet.stem)), contents);
        }
        Ok(())
    }

    /// Shows the table and its legend.
    pub fn table(&mut self, sheet: &Sheet) {
        let is_left: Vec<bool> =
            (0..sheet.header.len()).map(|column| sheet.is_flush_left(column)).collect();
        let legend = sheet.legend_with("Shaded:");
        let rows = |rows: &[Vec<Entry>]| {
            html! {
                @for row in rows { tr { @for (entry, &is_left) in row.iter().zip(&is_left) { (cell(entry, is_left)) } } "\n" }
            }
        };
        self.add(html! {
            div.scroll {
                table {
                    thead { tr { @for (name, &is_left) in sheet.header.iter().zip(&is_left) {
                        th class=[is_left.then_some("left")] { (breakable(name)) }
                    } } }
                    tbody { (rows(&sheet.rows)) }
                    tfoot { (rows(&sheet.totals)) }
                }
            }
            @if !legend.is_empty() { p.legend { (legend.join(" ")) } }
        });
    }
}

/// Lets a browser break an engine's name between its options.
fn breakable(name: &str) -> Markup {
    html! { @for letter in name.chars() { @if letter == '@' { wbr; } (letter) @if ":=".contains(letter) { wbr; } } }
}

/// The path is always relative, so that it cannot name a scheme such as `javascript:`.
fn anchor(text: &str, path: &str) -> Markup {
    html! { a href={ @if !path.starts_with('#') { "./" } (path) } { (text) } }
}

fn anchors(links: &[(&str, String)]) -> Markup {
    html! { @for (index, (text, path)) in links.iter().enumerate() { @if index > 0 { " · " } (anchor(text, path)) } }
}

/// Returns the name of each format, with the path of its file.
fn files(folder: &str, stem: &str, extensions: &[&'static str]) -> Vec<(&'static str, String)> {
    let name = |extension| match extension {
        "csv" => "CSV",
        "md" => "Markdown",
        "tex" => "LaTeX",
        "pdf" => "PDF",
        "png" => "PNG",
        "svg" => "SVG",
        other => other,
    };
    extensions
        .iter()
        .map(|&extension| (name(extension), format!("{folder}/{}.{extension}", file_stem(stem))))
        .collect()
}

fn caption(title: &str, links: &[(&str, String)]) -> Markup {
    html! { figcaption { (title) " " span.files { (anchors(links)) } } }
}

fn cell(entry: &Entry, is_left: bool) -> Markup {
    html! {
        td.left[is_left].sentence[entry.is_sentence()].fastest[entry.is_fastest]
            .failed[entry.is_alarming].quoted[entry.is_quoted] data-sort=[entry.sorts_as.map(|number| format!("{number:e}"))] {
            @if entry.link.is_empty() { (entry.text) } @else { (anchor(&entry.text, &entry.link)) }
            @if !entry.marks().is_empty() { span.mark { " " (entry.marks()) } }
            @if !entry.note.is_empty() { small { (entry.note) } }
        }
    }
}
