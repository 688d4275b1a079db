//! Builds a page that needs no other file.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::Error;
use crate::error::Result;
use crate::text::escape;

/// Markup. Plain text gets into it only through functions that escape it.
#[derive(Default)]
pub(crate) struct Html(pub String);

impl Html {
    pub fn page(title: &str) -> Self {
        let mut page =
            Self("<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n".to_owned());
        page.0 += "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n";
        page.element("title", title);
        page.0 += &format!("<style>\n{}</style>\n", include_str!("page.css"));
        page.element("h1", title);
        page
    }

    /// Writes `report.html`, and returns its path.
    pub fn save(self, folder: &Path) -> Result<PathBuf> {
        let path = folder.join("report.html");
        std::fs::write(
            &path,
            format!("{}<script>\n{}</script>\n</html>\n", self.0, include_str!("page.js")),
        )
        .map_err(Error::io(&path))?;
        Ok(path)
    }

    pub fn figure(&mut self, svg: &str) {
        self.0 += &format!("<figure>{svg}</figure>\n");
    }

    /// For an SVG that was read from a file. A browser runs no script in an image.
    pub fn image(&mut self, svg: &str) {
        let data = BASE64_STANDARD.encode(svg);
        self.0 += &format!("<figure><img src=\"data:image/svg+xml;base64,{data}\"></figure>\n");
    }

    pub fn link(&mut self, text: &str, path: &str) {
        self.0 += &format!("<p><a href=\"./{}\">{}</a></p>\n", escape(path), escape(text));
    }

    pub fn element(&mut self, tag: &str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    pub fn table<'a>(
        &mut self,
        header: impl IntoIterator<Item = &'a str>,
        rows: impl IntoIterator<Item = Vec<TableCell>>,
    ) {
        self.0 += "<div class=\"scroll\"><table>\n<tr>";
        // An engine's options can go on a second line.
        header.into_iter().for_each(|name| {
            self.0 += &format!("<th>{}</th>\n", escape(name).replace(':', ":<wbr>"))
        });
        for row in rows {
            self.0 += "</tr>\n<tr>";
            for TableCell { text, note, class } in row {
                let note = if note.is_empty() {
                    note
                } else {
                    format!("<small>{}</small>", escape(&note))
                };
                self.0 += &format!("<td class=\"{class}\">{}{note}</td>", escape(&text));
            }
        }
        self.0 += "</tr>\n</table></div>\n";
    }
}

#[derive(Default)]
pub(crate) struct TableCell {
    pub text: String,
    pub note: String,
    pub class: &'static str,
}

pub(crate) fn plain(text: impl Into<String>) -> TableCell {
    TableCell { text: text.into(), ..TableCell::default() }
}

pub(crate) fn prose(text: impl Into<String>) -> TableCell {
    TableCell { class: "text", ..plain(text) }
}
