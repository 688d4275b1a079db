//! A page that needs no other file, and beside it its figures and tables for use elsewhere.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};

use optbench_output::Kind;

use super::sheet::{Entry, Sheet};
use crate::figure::{self, Chart};
use crate::folder::{PAGE, ReportFiles, Result};
use crate::text::{escape, file_stem};

const TABLE_FORMATS: [&str; 3] = ["csv", "md", "tex"];

/// Users' text gets into it only through methods that escape it.
pub(crate) struct Page {
    folder: PathBuf,
    html: String,
    /// They are written together with the page.
    pub files: ReportFiles,
}

impl Page {
    pub fn new(folder: &Path, title: &str) -> Self {
        let mut page =
            Self { folder: folder.to_owned(), html: String::new(), files: ReportFiles::default() };
        page.markup("<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n");
        page.markup("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
        page.element("title", title);
        page.markup(concat!("<style>\n", include_str!("page.css"), "</style>\n"));
        page.element("h1", title);
        page
    }

    /// Writes `report.html` and its files, and returns its path.
    pub fn save(self) -> Result<PathBuf> {
        self.save_as(Kind::Report)
    }

    pub fn save_as(mut self, kind: Kind) -> Result<PathBuf> {
        self.markup(concat!("<script>\n", include_str!("page.js"), "</script>\n</html>\n"));
        self.files.add(PAGE, self.html.into());
        self.files.publish(&self.folder, kind)?;
        Ok(self.folder.join(PAGE))
    }

    pub fn markup(&mut self, html: &'static str) {
        self.html += html;
    }

    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.html += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    /// A heading to which links can lead.
    pub fn section(&mut self, id: &str, title: &str) {
        self.html += &format!("<h2 id=\"{}\">{}</h2>\n", escape(id), escape(title));
    }

    pub fn subsection(&mut self, id: &str, title: &str) {
        self.html += &format!("<h3 id=\"{}\">{}</h3>\n", escape(id), escape(title));
    }

    /// Terms, each with its text.
    pub fn facts(&mut self, facts: &[(&str, String)]) {
        self.markup("<dl>");
        for (term, text) in facts {
            self.element("dt", term);
            self.element("dd", text);
        }
        self.markup("</dl>\n");
    }

    /// Preformatted lines, each of which may be highlighted.
    pub fn marked_lines(&mut self, lines: &[(String, bool)]) {
        self.markup("<pre>");
        for (line, is_marked) in lines {
            if *is_marked {
                self.element("mark", line)
            } else {
                self.html += &(escape(line) + "\n")
            }
        }
        self.markup("</pre>\n");
    }

    /// A table whose first column is a tree. Each row comes with its depth.
    pub fn tree(&mut self, header: [&str; 4], rows: &[(usize, [Entry; 4])]) {
        self.markup("<div class=\"scroll\"><table class=\"tree\"><thead><tr>");
        header.iter().for_each(|name| self.element("th", name));
        self.markup("</tr></thead><tbody>\n");
        for (depth, [node, numbers @ ..]) in rows {
            let (text, note) = (escape(&node.text), escape(&node.note));
            self.html += &format!(
                "<tr><td class=\"node\" style=\"--depth: {depth}\">{text}<small>{note}</small></td>"
            );
            self.html.extend(numbers.iter().map(|entry| cell(entry, false)));
            self.markup("</tr>\n");
        }
        self.markup("</tbody></table></div>\n");
    }

    /// Texts with their paths, in small type on one line after `label`.
    pub fn links(&mut self, label: &str, links: &[(&str, String)]) {
        let links: Vec<String> = links.iter().map(|(text, path)| anchor(text, path)).collect();
        self.html += &format!("<p class=\"files\">{} {}</p>\n", escape(label), links.join(" · "));
    }

    pub fn link(&mut self, text: &str, path: &str) {
        self.html += &format!("<p>{}</p>\n", anchor(text, path));
    }

    pub fn option(&mut self, text: &str, is_selected: bool) {
        let selected = if is_selected { " selected" } else { "" };
        self.html += &format!("<option{selected}>{}</option>", escape(text));
    }

    pub fn chart(&mut self, chart: &Chart) -> Result {
        let svg = figure::save_chart(&mut self.files, chart)?;
        let caption = caption(&chart.title, &chart.stem, &figure::CHART_FORMATS);
        let id = escape(&file_stem(&chart.stem));
        self.html += &format!("<figure id=\"{id}\">{svg}{caption}</figure>\n");
        if chart.has_notes_apart {
            self.element("p", &chart.footnotes().join(" "));
        }
        Ok(())
    }

    /// For an SVG that was read from a file. A browser runs no script in an image.
    pub fn picture(&mut self, stem: &str, svg: &str) -> Result {
        figure::save_picture(&mut self.files, stem, svg)?;
        let caption = caption("", stem, &figure::PICTURE_FORMATS);
        let data = BASE64_STANDARD.encode(svg);
        self.html +=
            &format!("<figure><img src=\"data:image/svg+xml;base64,{data}\">{caption}</figure>\n");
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
        let links = links("tables", &sheet.stem, &TABLE_FORMATS);
        self.html += &format!("<p class=\"files\">{} {links}</p>\n", escape(label));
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
            (0..sheet.header.len()).map(|own| sheet.is_flush_left(own)).collect();
        self.markup("<div class=\"scroll\"><table>\n<thead><tr>");
        for (name, &is_left) in sheet.header.iter().zip(&is_left) {
            // An engine's options can go on further lines.
            let name =
                escape(name).replace(':', ":<wbr>").replace('=', "=<wbr>").replace('@', "<wbr>@");
            self.html +=
                &format!("<th{}>{name}</th>", if is_left { " class=\"left\"" } else { "" });
        }
        self.markup("</tr></thead>\n");
        for (tag, rows) in [("tbody", &sheet.rows), ("tfoot", &sheet.totals)] {
            self.html += &format!("<{tag}>\n");
            for row in rows {
                let cells: String =
                    row.iter().zip(&is_left).map(|(own, &is_left)| cell(own, is_left)).collect();
                self.html += &format!("<tr>{cells}</tr>\n");
            }
            self.html += &format!("</{tag}>");
        }
        self.markup("</table>");
        let legend = sheet.legend();
        if !legend.is_empty() {
            self.html += &format!("<p class=\"legend\">{}</p>", escape(&legend.join(" ")));
        }
        self.markup("</div>\n");
    }
}

/// The path is always relative, so that it cannot name a scheme such as `javascript:`.
fn anchor(text: &str, path: &str) -> String {
    let start = if path.starts_with('#') { "" } else { "./" };
    format!("<a href=\"{start}{}\">{}</a>", escape(path), escape(text))
}

fn links(folder: &str, stem: &str, extensions: &[&str]) -> String {
    let link = |&extension: &&str| {
        let name = match extension {
            "md" => "Markdown".to_owned(),
            "tex" => "LaTeX".to_owned(),
            other => other.to_uppercase(),
        };
        anchor(&name, &format!("{folder}/{}.{extension}", file_stem(stem)))
    };
    extensions.iter().map(link).collect::<Vec<_>>().join(" · ")
}

fn caption(title: &str, stem: &str, extensions: &[&str]) -> String {
    let links = links("figures", stem, extensions);
    format!("<figcaption>{} <span class=\"files\">{links}</span></figcaption>", escape(title))
}

fn cell(entry: &Entry, is_left: bool) -> String {
    let classes = [
        (is_left, "left"),
        (entry.is_sentence(), "sentence"),
        (entry.is_fastest, "fastest"),
        (entry.is_alarming, "failed"),
        (entry.is_quoted, "quoted"),
    ];
    let classes: Vec<&str> = classes.iter().filter(|(holds, _)| *holds).map(|own| own.1).collect();
    let mut html = format!("<td class=\"{}\"", classes.join(" "));
    html.extend(entry.sorts_as.map(|number| format!(" data-sort=\"{number}\"")));
    html += ">";
    html +=
        &if entry.link.is_empty() { escape(&entry.text) } else { anchor(&entry.text, &entry.link) };
    if !entry.marks().is_empty() {
        html += &format!("<span class=\"mark\"> {}</span>", entry.marks());
    }
    if !entry.note.is_empty() {
        html += &format!("<small>{}</small>", escape(&entry.note));
    }
    html + "</td>"
}
