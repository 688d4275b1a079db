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
/// Finds the widest of the line and the parts.
const MEASURING: &str =
    r"\dimen2=\linewidth\def\tablepart#1{\sbox0{#1}\ifdim\wd0>\dimen2 \dimen2=\wd0\fi}\tableparts";
/// Prints the parts. If one is wider than the line and graphicx is loaded, all shrink by one factor,
/// so that the table has one size of type.
const PRINTING: &str = r"\def\tablepart#1{\sbox2{#1}\par\noindent\ifdefined\resizebox\resizebox{\dimexpr\wd2*\linewidth/\dimen2\relax}{!}{\usebox2}\else\usebox2\fi\par\medskip}\tableparts";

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
        let parts: String = parts.iter().map(|part| format!("\\tablepart{{{part}}}%\n")).collect();
        let legend = match escape(&self.legend_with("Bold:").join(" ")) {
            legend if legend.is_empty() => legend,
            legend => format!("\\tablepart{{\\parbox{{\\dimen2}}{{\\raggedright {legend}}}}}"),
        };
        format!(
            "{{{RULES}\n\\small\\tabcolsep=5pt\\def\\tableparts{{%\n{parts}}}%\n{MEASURING}\n{PRINTING}\n{legend}}}\n"
        )
    }

    fn measure(&self, index: usize) -> Column {
        let entries = self.column(index).map(|entry| spaced_text(entry).chars().count());
        let heading = heading_lines(&self.header[index]).map(|line| line.chars().count());
        let width = entries.chain(heading).max().unwrap_or(0);
        let is_wrapped = self.column(index).any(Entry::is_sentence) || width > PAGE_WIDTH / 3;
        Column { index, width: if is_wrapped { NARROWEST_PARAGRAPH } else { width }, is_wrapped }
    }

    /// Splits the columns into groups that fit the page. Each group repeats those that name a row.
    fn column_groups(&self) -> Vec<Vec<Column>> {
        let used =
            |group: &[Column]| group.iter().map(|column| column.width + GUTTER).sum::<usize>();
        let mut groups: Vec<Vec<Column>> = Vec::new();
        let mut columns = (0..self.header.len()).map(|index| self.measure(index));
        let keys: Vec<Column> = columns.by_ref().take(self.key_columns()).collect();
        for column in columns {
            match groups.last_mut() {
                Some(group) if used(group) + used(&[column]) <= PAGE_WIDTH => group.push(column),
                _ => groups.push([&keys[..], &[column]].concat()),
            }
        }
        if groups.is_empty() {
            groups.push(keys);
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
        let line = |cell: &dyn Fn(usize, &Column) -> String| {
            let cells: Vec<String> =
                columns.iter().enumerate().map(|(place, column)| cell(place, column)).collect();
            // `\raggedright` takes `\\` for itself, and `{}` keeps a first `[` from being an option.
            format!("{{}}{} \\tabularnewline\n", cells.join(" & "))
        };
        let format = |column: &Column| match (column.is_wrapped, self.is_flush_left(column.index)) {
            (true, _) => format!("p{{{:.1}em}}", column.width as f64 / 2.0),
            (false, true) => "l".to_owned(),
            (false, false) => "r".to_owned(),
        };
        let formats: String = columns.iter().map(format).collect();
        let mut text = format!("\\begin{{tabular}}{{{formats}}}\n\\toprule\n");
        let headings: Vec<Vec<String>> =
            columns.iter().map(|column| self.heading(column)).collect();
        for number in 0..headings.iter().map(Vec::len).max().unwrap_or(0) {
            text += &line(&|place, _| headings[place].get(number).cloned().unwrap_or_default());
        }
        text += "\\midrule\n";
        let tails: Vec<Option<&str>> =
            columns.iter().map(|column| self.longest_tail(column)).collect();
        for (index, row) in rows.iter().enumerate() {
            if index > 0 && self.totals.first().is_some_and(|first| std::ptr::eq(first, *row)) {
                text += "\\midrule\n";
            }
            text += &line(&|place, column| {
                let cell = |entry| self.cell(entry, column, tails[place]);
                row.get(column.index).map(cell).unwrap_or_default()
            });
        }
        text + "\\bottomrule\n\\end{tabular}"
    }

    fn heading(&self, column: &Column) -> Vec<String> {
        let heading = &self.header[column.index];
        match self.latex_labels.get(heading) {
            Some(label) => vec![label.clone()],
            None => heading_lines(heading).map(|line| column.text(line)).collect(),
        }
    }

    /// Returns the longest text after the whole digits of a column of numbers, such as ".25 ms".
    fn longest_tail(&self, column: &Column) -> Option<&str> {
        let tails =
            self.column(column.index).filter_map(|entry| Some(split_number(&entry.text)?.1));
        let is_numeric = !column.is_wrapped && !self.is_flush_left(column.index);
        tails.max_by_key(|tail| tail.chars().count()).filter(|tail| is_numeric && !tail.is_empty())
    }

    /// Every tail takes the room of the longest, which aligns the decimal points.
    fn cell(&self, entry: &Entry, column: &Column, longest_tail: Option<&str>) -> String {
        if let Some(label) = self.latex_labels.get(&entry.text) {
            return label.clone();
        }
        let (text, room) = match longest_tail.zip(split_number(&entry.text)) {
            Some((longest, (whole, tail))) => {
                let whole = spaced_text(&Entry { text: whole.to_owned(), ..entry.clone() });
                let text = format!("{}\\rlap{{{}}}", escape(&whole), escape(tail));
                (text, format!("\\phantom{{{}}}", escape(longest)))
            }
            None => (column.text(&spaced_text(entry)), String::new()),
        };
        // The digits of the series `b` are as wide as the usual ones, unlike those of `\textbf`.
        if entry.is_fastest {
            format!("{{\\fontseries{{b}}\\selectfont {text}}}{room}")
        } else {
            text + &room
        }
    }
}

impl Column {
    fn text(&self, text: &str) -> String {
        if self.is_wrapped {
            format!("\\raggedright {}", escape_breakable(text))
        } else {
            escape(text)
        }
    }
}

/// Splits a number after its whole digits. Returns `None` for any other text.
fn split_number(text: &str) -> Option<(&str, &str)> {
    let number = text.trim_start_matches(['<', '>', '-', ' ']);
    let tail = number.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ',');
    (tail.len() < number.len()).then(|| text.split_at(text.len() - tail.len()))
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
        '≈' => "$\\approx$".into(),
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
        // LaTeX's default encoding lacks these letters.
        _ if "ÐðÞþĄąĐđĘęĮįŊŋŲų".contains(character) => {
            format!("{{\\fontencoding{{T1}}\\selectfont {character}}}")
        }
        ' '..='~' | 'À'..='ž' if !"÷ĦħĸĿŀŉŦŧ".contains(character) => character.into(),
        _ => format!("U+{:04X}", u32::from(character)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn latex_of(header: &[&str], rows: &[&[&str]]) -> String {
        let entries = |row: &&[&str]| row.iter().copied().map(Entry::new).collect();
        Sheet::new("", "", header.iter().copied(), rows.iter().map(entries)).to_latex()
    }

    #[test]
    fn every_part_of_a_split_table_says_whose_row_it_is() {
        let row = |engine, clients| [&[engine, clients][..], &["1,234,567,890"; 9]].concat();
        let rows = [row("lbr", "1"), row("lbr", "8"), row("hybrid", "8")];
        let text = latex_of(&row("engine", "clients"), &[&rows[0], &rows[1], &rows[2]]);
        let parts = text.matches("\\begin{tabular}").count();
        assert!(parts > 1);
        for label in ["{}engine & clients & ", "{}lbr & 1 & ", "{}lbr & 8 & ", "{}hybrid & 8 & "] {
            assert_eq!(text.matches(label).count(), parts, "{label} in {text}");
        }
    }

    #[test]
    fn decimals_line_up_and_latin_letters_stay() {
        let text = latex_of(&["city", "ms"], &[&["Łódź", "0.25"], &["Oslo", "134"]]);
        assert!(text.contains(r"Łódź & 0\rlap{.25}\phantom{.25}"), "{text}");
        assert!(text.contains(r"Oslo & 134\rlap{}\phantom{.25}"), "{text}");
    }
}
