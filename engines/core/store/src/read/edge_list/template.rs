//! Turtle with placeholders.
//!
//! Each placeholder becomes a word that Turtle allows in any term. The usual parser then reads the
//! template, and a row's cells take the place of those words.

use std::borrow::Cow;

use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term, Triple};
use percent_encoding::percent_encode_byte;

/// This mark stands on both sides of a placeholder's number.
const MARK: &str = "OPTBENCHCELL";

/// What a placeholder stands for.
#[derive(Debug, PartialEq)]
pub(super) enum Column {
    /// Columns are numbered from 0.
    Numbered(usize),
    Named(String),
    PartOfName(usize),
}

pub(super) struct Template {
    text: String,
    triples: Vec<Triple>,
    /// The columns are indexed by the numbers of their placeholders.
    pub columns: Vec<Column>,
}

/// Caches tell templates apart by this output, so it omits the parser's random blank node labels.
impl std::fmt::Debug for Template {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.text.fmt(f)
    }
}

/// The texts around the placeholders at even positions, and the placeholders' names at odd ones.
fn pieces(text: &str) -> Vec<&str> {
    text.split(['{', '}']).collect()
}

pub(super) fn placeholders(text: &str) -> Vec<&str> {
    pieces(text).into_iter().skip(1).step_by(2).collect()
}

/// What stands in `name` where `pattern` has its placeholders.
pub(super) fn captures(pattern: &str, name: &str) -> Option<Vec<String>> {
    let fixed: Vec<&str> = pieces(pattern).into_iter().step_by(2).collect();
    let (mut rest, mut parts) = (name.strip_prefix(fixed[0])?, Vec::new());
    for (index, after) in fixed.iter().enumerate().skip(1) {
        let is_last = index + 1 == fixed.len();
        let (part, further) =
            if is_last { (rest.strip_suffix(after)?, "") } else { rest.split_once(after)? };
        parts.push(part.to_owned());
        rest = further;
    }
    rest.is_empty().then_some(parts)
}

impl Template {
    pub fn parse(text: &str, parts_of_name: &[&str]) -> Result<Self, String> {
        let (mut marked, mut columns) = (String::new(), Vec::new());
        for (index, piece) in pieces(text).into_iter().enumerate() {
            if index % 2 == 0 {
                marked += piece;
                continue;
            }
            marked += &format!("{MARK}{}{MARK}", columns.len());
            columns.push(
                match (
                    parts_of_name.iter().position(|part| *part == piece),
                    piece.trim().parse::<usize>(),
                ) {
                    (Some(part), _) => Column::PartOfName(part),
                    (_, Ok(0)) => return Err("the template has {0}; count columns from 1".into()),
                    (_, Ok(number)) => Column::Numbered(number - 1),
                    _ => Column::Named(piece.trim().to_owned()),
                },
            );
        }
        let end = if marked.trim_end().ends_with('.') { "" } else { "\n." };
        let turtle = marked + end;
        let triples =
            oxttl::TurtleParser::new().lenient().for_slice(&turtle).collect::<Result<_, _>>();
        let triples = triples.map_err(|error| {
            let cause = error.message().replace(MARK, "");
            format!("the template is no Turtle ({cause}); write it like `<http://example.org/{{1}}> <http://example.org/knows> <http://example.org/{{2}}>`")
        })?;
        if columns.iter().all(|column| matches!(column, Column::PartOfName(_))) {
            return Err("the template uses no column; write {1} for the first".into());
        }
        Ok(Self { text: text.to_owned(), triples, columns })
    }

    /// The columns that it names by their headings.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter_map(|column| {
            if let Column::Named(name) = column { Some(&**name) } else { None }
        })
    }

    /// A triple that needs an empty cell is left out, since that value is not known.
    pub fn fill<'a>(
        &'a self,
        value: &'a dyn Fn(usize) -> &'a str,
        row: usize,
    ) -> impl Iterator<Item = Quad> + 'a {
        let row = Row { value, number: row };
        self.triples.iter().filter_map(move |triple| {
            let subject: NamedOrBlankNode = match &triple.subject {
                NamedOrBlankNode::NamedNode(iri) => row.iri(iri.as_str())?.into(),
                NamedOrBlankNode::BlankNode(node) => row.blank_node(node)?.into(),
            };
            let object: Term = match &triple.object {
                Term::NamedNode(iri) => row.iri(iri.as_str())?.into(),
                Term::BlankNode(node) => row.blank_node(node)?.into(),
                Term::Literal(literal) => row.literal(literal)?.into(),
            };
            Some(Quad::new(
                subject,
                row.iri(triple.predicate.as_str())?,
                object,
                GraphName::DefaultGraph,
            ))
        })
    }
}

struct Row<'a> {
    value: &'a dyn Fn(usize) -> &'a str,
    number: usize,
}

impl Row<'_> {
    /// Fills in the placeholders of a text. `spell` gets the text so far and the cell.
    fn text(
        &self,
        marked: &str,
        spell: for<'c> fn(&str, &'c str) -> Cow<'c, str>,
    ) -> Option<String> {
        let mut text = String::new();
        for (index, piece) in marked.split(MARK).enumerate() {
            if index % 2 == 0 {
                text += piece;
            } else {
                let cell =
                    Some((self.value)(piece.parse().ok()?)).filter(|cell| !cell.is_empty())?;
                text += &spell(&text, cell);
            }
        }
        Some(text)
    }

    /// A cell at the start is an IRI itself. Any other is percent-encoded, as in R2RML.
    fn iri(&self, marked: &str) -> Option<NamedNode> {
        fn spell<'c>(before: &str, cell: &'c str) -> Cow<'c, str> {
            let is_plain = |c: char| c.is_alphanumeric() || "-._~".contains(c);
            if before.is_empty() || cell.chars().all(is_plain) {
                return cell.into();
            }
            let encode = |c: char| match is_plain(c) {
                true => c.to_string(),
                false => c.to_string().bytes().map(percent_encode_byte).collect(),
            };
            cell.chars().map(encode).collect()
        }
        self.text(marked, spell).map(NamedNode::new_unchecked)
    }

    /// A blank node without a placeholder is a fresh node in each row.
    fn blank_node(&self, node: &BlankNode) -> Option<BlankNode> {
        let label = match node.as_str() {
            label if label.contains(MARK) => self.text(label, |_, cell| cell.into())?,
            label => format!("{label} {}", self.number),
        };
        Some(BlankNode::new_unchecked(label))
    }

    fn literal(&self, literal: &Literal) -> Option<Literal> {
        let text = self.text(literal.value(), |_, cell| cell.into())?;
        Some(match literal.language() {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag),
            None => Literal::new_typed_literal(text, self.iri(literal.datatype().as_str())?),
        })
    }
}
