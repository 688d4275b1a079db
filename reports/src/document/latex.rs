//! A table as LaTeX in the style of booktabs, in as many `tabular`s as it takes to fit a page.

use super::sheet::{Entry, Sheet};

/// This is the text block of the class `article`, in digits of `\small` type and in lines.
const PAGE_WIDTH: usize = 72;
const PAGE_HEIGHT: usize = 40;
/// The space between two columns is this many digits wide.
const GUTTER: usize = 3;
/// Sentences are wrapped to this width, or to more if the page has room.
const NARROWEST_PARAGRAPH: usize = 11;

/// Lets a table compile without booktabs too, with plain rules.
const RULES: &str = "\\providecommand{\\toprule}{\\hline}\\providecommand{\\midrule}{\\hline}\\providecommand{\\bottomrule}{\\hline}%";
/// Prints box 0. If it is wider than the line and graphicx is loaded, it is shrunk to fit.
const FITTED: &str = "\\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\\sbox2{\\usebox0}\\resizebox{\\linewidth}{!}{\\usebox2}\\else\\usebox0\\fi\\else\\usebox0\\fi";

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    width: usize,
    is_wrapped: bool,
}

impl Sheet {
    pub(super) fn to_latex(&self) -> String {
        let rows: Vec<&Vec<Entry>> = self.all_rows().collect();
        let mut parts = Vec::new();
        for columns in self.column_groups() {
            for rows in row_groups(&rows, &columns) {
                parts.push(self.tabular(&columns, rows));
            }
        }
        let legend = self.legend();
        parts.extend(
            (!legend.is_empty())
                .then(|| format!("\\scriptsize {}\\par\n", escape(&legend.join(" ")))),
        );
        format!("{{{RULES}\n\\small\\noindent\n{}}}\n", parts.join("\\par\\medskip\\noindent\n"))
    }

    fn measure(&self, index: usize) -> Column {
        let entries = self.column(index).map(|entry| spaced_text(entry).chars().count());
        let heading = heading_lines(&self.header[index]).map(|line| line.chars().count());
        let width = entries.chain(heading).max().unwrap_or(0);
        let is_wrapped = self.column(index).any(Entry::is_sentence) || width > PAGE_WIDTH / 3;
        Column { index, width: if is_wrapped { NARROWEST_PARAGRAPH } else { width }, is_wrapped }
    }

    /// Splits the columns into groups that fit the page. Each group repeats the first column.
    fn column_groups(&self) -> Vec<Vec<Column>> {
        let used =
            |group: &[Column]| group.iter().map(|column| column.width + GUTTER).sum::<usize>();
        let mut groups: Vec<Vec<Column>> = Vec::new();
        for column in (0..self.header.len()).map(|index| self.measure(index)) {
            match groups.last_mut() {
                None => groups.push(vec![column]),
                Some(group) if used(group) + used(&[column]) <= PAGE_WIDTH => group.push(column),
                Some(_) => groups.push(vec![self.measure(0), column]),
            }
        }
        for group in &mut groups {
            let spare = PAGE_WIDTH.saturating_sub(used(group));
            let wrapped = group.iter().filter(|column| column.is_wrapped).count();
            for column in group.iter_mut().filter(|column| column.is_wrapped) {
                column.width += spare / wrapped;
            }
        }
        groups
    }

    fn tabular(&self, columns: &[Column], rows: &[&Vec<Entry>]) -> String {
        let line = |text: &dyn Fn(usize) -> String, is_bold: &dyn Fn(usize) -> bool| {
            let cell = |column: &Column| match column.is_wrapped {
                true => format!("\\raggedright {}", escape_breakable(&text(column.index))),
                false if is_bold(column.index) => {
                    format!("\\textbf{{{}}}", escape(&text(column.index)))
                }
                false => escape(&text(column.index)),
            };
            let cells: Vec<String> = columns.iter().map(cell).collect();
            // `\raggedright` takes `\\` for itself, and `{}` keeps a first `[` from being an option.
            format!("{{}}{} \\tabularnewline\n", cells.join(" & "))
        };
        let format = |column: &Column| match (column.is_wrapped, self.is_flush_left(column.index)) {
            (true, _) => format!("p{{{:.2}\\linewidth}}", column.width as f64 / PAGE_WIDTH as f64),
            (false, true) => "l".to_owned(),
            (false, false) => "r".to_owned(),
        };
        let formats: String = columns.iter().map(format).collect();
        let mut text = format!("\\sbox0{{\\begin{{tabular}}{{{formats}}}\n\\toprule\n");
        let heading = |index: usize| heading_lines(&self.header[index]);
        let height = columns.iter().map(|column| heading(column.index).count()).max();
        for number in 0..height.unwrap_or(0) {
            text +=
                &line(&|index| heading(index).nth(number).unwrap_or_default().to_owned(), &|_| {
                    false
                });
        }
        text += "\\midrule\n";
        for (index, row) in rows.iter().enumerate() {
            if index > 0 && self.totals.first().is_some_and(|first| std::ptr::eq(first, *row)) {
                text += "\\midrule\n";
            }
            text += &line(&|index| row.get(index).map(spaced_text).unwrap_or_default(), &|index| {
                row.get(index).is_some_and(|entry| entry.is_fastest)
            });
        }
        format!("{text}\\bottomrule\n\\end{{tabular}}}}%\n{FITTED}\n")
    }
}

/// Puts a space after the marks, since in print a mark that touches a number looks like a digit.
fn spaced_text(entry: &Entry) -> String {
    format!("{} {}", entry.marks(), entry.text).trim_start().to_owned()
}

/// An engine's options go on a second line, and so does the rest of a long heading.
fn heading_lines(heading: &str) -> impl Iterator<Item = &str> {
    const LONGEST_LINE: usize = 12;
    let mut length = 0;
    heading.split_inclusive(move |character| {
        length += 1;
        let ends = matches!(character, ':' | '@') || character == ' ' && length > LONGEST_LINE;
        length *= usize::from(!ends);
        ends
    })
}

/// Splits the rows into groups that fit the page. An empty table has one group.
fn row_groups<'a, 'b>(rows: &'a [&'b Vec<Entry>], columns: &[Column]) -> Vec<&'a [&'b Vec<Entry>]> {
    let (mut groups, mut start, mut height) = (Vec::new(), 0, 0);
    for (index, row) in rows.iter().enumerate() {
        let lines = |column: &Column| {
            let length = row.get(column.index).map_or(0, |entry| entry.text.chars().count());
            length.div_ceil(column.width.max(1)).max(1)
        };
        let needed = columns.iter().map(lines).max().unwrap_or(1);
        if height > 0 && height + needed > PAGE_HEIGHT {
            groups.push(&rows[start..index]);
            start = index;
            height = 0;
        }
        height += needed;
    }
    groups.push(&rows[start..]);
    groups
}

fn escape(text: &str) -> String {
    text.chars().map(latex).collect()
}

/// Lets a line end inside an IRI or an engine's options too.
fn escape_breakable(text: &str) -> String {
    let parts: Vec<String> = text.split_inclusive([':', '/', '=', '_']).map(escape).collect();
    parts.join("\\hspace{0pt}")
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
        '∞' => "$\\infty$".into(),
        '≤' => "$\\leq$".into(),
        '≥' => "$\\geq$".into(),
        // The text symbols need a font that many installations have only as bitmaps.
        '†' => "$\\dagger$".into(),
        '‡' => "$\\ddagger$".into(),
        '§' => "$\\mathsection$".into(),
        '¶' => "$\\mathparagraph$".into(),
        '°' => "$^\\circ$".into(),
        '`' => "{}`".into(),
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
