//! The pass over a query's tokens, and the work-arounds that concern only a token or two.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::grouping::Clauses;
use super::{Edit, LANGUAGE_DATATYPE};
use crate::lexer::token_from;

/// No rule of the grammar accepts this token, so the parser reports an error at its position.
const INVALID: &str = "`";

/// What an open bracket holds, which decides what a sign or a `<` means in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inside {
    /// The clauses of the query or of a sub-select.
    Clauses,
    /// Triple patterns, a path, a collection or the rows of VALUES.
    Terms,
    Expression,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    /// The grammar needs no space between two keywords, as in `GROUPBY`.
    pub fn starts_with(self, keyword: &str) -> bool {
        self.text.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
            && !self.text.contains([':', '_'])
    }

    pub fn is_variable(self) -> bool {
        self.text.len() > 1 && self.text.starts_with(['?', '$'])
    }

    fn is_number(self) -> bool {
        matches!(self.text.as_bytes(), [b'0'..=b'9', ..] | [b'.', _, ..])
    }

    /// Whether the token ends an operand of an expression, so that an operator must follow.
    fn ends_operand(self) -> bool {
        match self.text.as_bytes() {
            [only] => only.is_ascii_digit() || b":)}".contains(only),
            _ => !self.is("distinct"),
        }
    }
}

struct Pass<'a> {
    text: &'a str,
    edits: Vec<Edit>,
    /// What the open brackets around the innermost one hold.
    outer: Vec<Inside>,
    inside: Inside,
    /// The clauses of the query and of each open sub-select.
    clauses: Vec<Clauses<'a>>,
    previous: Token<'a>,
    /// Whether FILTER or BIND has been read, but not yet its opening bracket.
    awaits_expression: bool,
}

pub(super) fn edits(text: &str) -> Vec<Edit> {
    let mut pass = Pass {
        text,
        edits: Vec::new(),
        outer: Vec::new(),
        inside: Inside::Clauses,
        clauses: vec![Clauses::new(0)],
        previous: Token::default(),
        awaits_expression: false,
    };
    while let Some(token) = pass.token_after(pass.previous) {
        if pass.is_ordinary_term(token) {
            pass.previous = token;
            continue;
        }
        let token = pass.respell(token);
        pass.follow_structure(token);
        pass.previous = token;
    }
    let query = pass.clauses.swap_remove(0);
    query.move_grouping_into_sub_select(text, pass.previous.end(), &mut pass.edits);
    pass.edits
}

impl<'a> Pass<'a> {
    fn token_after(&self, token: Token) -> Option<Token<'a>> {
        token_from(self.text, token.end()).map(|(start, text)| Token { start, text })
    }

    fn replace(&mut self, token: Token, text: impl Into<String>) {
        self.edits.push((token.start..token.end(), text.into()));
    }

    fn close_gap_before(&mut self, token: Token) {
        if self.previous.end() < token.start {
            self.edits.push((self.previous.end()..token.start, String::new()));
        }
    }

    /// Most tokens are terms of triple patterns, which need no edit and open no clause.
    fn is_ordinary_term(&self, token: Token) -> bool {
        let is_ordinary = match token.text.as_bytes() {
            [b'?' | b'<', ..] | [b'.' | b';' | b',' | b'a'] => true,
            // These may be `distinct:`, or a blank node's label.
            [b'd' | b'D' | b'_', ..] => false,
            name => name.contains(&b':') && !name.contains(&b'.'),
        };
        is_ordinary
            && self.inside == Inside::Terms
            && self.clauses.last().is_some_and(Clauses::is_in_where)
    }

    fn awaits_operator(&self) -> bool {
        self.inside == Inside::Expression && self.previous.ends_operand()
    }

    /// Returns the token as the grammar has it, which may be longer or shorter than the lexer's.
    fn respell(&mut self, token: Token<'a>) -> Token<'a> {
        let previous = self.previous;
        match token.text.as_bytes() {
            [b'+' | b'-'] => return self.sign(token),
            [b'<', _, ..] if self.awaits_operator() => return self.comparison(token),
            [b'?' | b'$' | b'<' | b'"' | b'\'', ..] => {}
            // spargebra takes no white space before the arguments of these three.
            [b'('] if ["concat", "coalesce", "bnode"].iter().any(|name| previous.is(name)) => {
                self.close_gap_before(token);
            }
            // spargebra accepts no comment inside `()` or `[]`.
            [b')' | b']'] if matches!(previous.text, "(" | "[") => self.close_gap_before(token),
            [b'@', _, ..] => self.language_tag(token),
            [b'_', b':', ..] if self.outer.contains(&Inside::Expression) => self.inner_label(token),
            name if name.contains(&b':') => self.prefixed_name(token),
            // Keywords ignore case, but spargebra knows only `true` and `false`.
            name if (token.is("true") || token.is("false"))
                && name.iter().any(u8::is_ascii_uppercase) =>
            {
                self.replace(token, token.text.to_ascii_lowercase());
            }
            _ => {}
        }
        token
    }

    /// A sign directly before a number is part of it. spargebra reads `?s :p +5` as a path, `-1.50`
    /// in an expression as a negation, which loses the spelling, and `?s :p - 5` as a literal.
    fn sign(&mut self, sign: Token<'a>) -> Token<'a> {
        let next = self.token_after(sign).filter(|next| next.start == sign.end());
        let Some(number) = next.filter(|next| next.is_number() && !self.awaits_operator()) else {
            let may_end_path = sign.text == "+" && !self.previous.is_variable();
            if self.inside == Inside::Terms && !may_end_path {
                self.replace(sign, INVALID);
            }
            return sign;
        };
        let signed = Token { start: sign.start, text: &self.text[sign.start..number.end()] };
        let datatype = if number.text.contains(['e', 'E']) {
            xsd::DOUBLE
        } else if number.text.contains('.') {
            xsd::DECIMAL
        } else {
            xsd::INTEGER
        };
        // The space keeps the quote from making a long string with an empty one before it.
        self.replace(signed, format!(" \"{}\"^^{datatype}", signed.text));
        signed
    }

    /// By the longest-token rule `?x<?a&&?b>?y` holds an IRI, and is invalid, but spargebra reads two
    /// comparisons. Where the `>` belongs to another expression, there is no doubt about what is meant.
    fn comparison(&mut self, iri: Token<'a>) -> Token<'a> {
        let operator = Token { start: iri.start, text: "<" };
        if iri.text.contains("&&") {
            self.replace(operator, INVALID);
        }
        operator
    }

    /// The grammar allows tags that BCP 47 does not, such as Wikidata's `zh-classical`.
    fn language_tag(&mut self, token: Token) {
        let tag = token.text[1..].to_ascii_lowercase();
        if !tag.starts_with('-') && Literal::new_language_tagged_literal("", &tag).is_err() {
            self.replace(token, format!("^^<{LANGUAGE_DATATYPE}{tag}>"));
        }
    }

    /// spargebra parses the operand of `!` and of some functions twice, and then takes a blank node
    /// label in an EXISTS for a reused one. So the label becomes a variable, which is hidden
    /// because it is named like those that the parser makes up.
    fn inner_label(&mut self, label: Token) {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        self.replace(label, format!("?{:032x} ", HASHER.hash_one(label.text)));
    }

    /// spargebra ends a local name at its second run of dots, and reads `COUNT(distinct:a)` as
    /// `COUNT(DISTINCT :a)`.
    fn prefixed_name(&mut self, token: Token) {
        let Some((prefix, local)) = token.text.split_once(':') else { return };
        if (Token { text: prefix, ..token }).starts_with("distinct") {
            self.edits.push((token.start..token.start, "optbench-".to_owned()));
        }
        if prefix != "_" && local.bytes().filter(|&byte| byte == b'.').count() > 1 {
            let escaped = local.replace("\\.", ".").replace('.', "\\.");
            self.edits.push((token.end() - local.len()..token.end(), escaped));
        }
    }

    fn follow_structure(&mut self, token: Token<'a>) {
        if self.previous.text == "{" && token.starts_with("select") {
            self.inside = Inside::Clauses;
            self.clauses.push(Clauses::new(self.outer.len()));
        }
        let Some(clauses) = self.clauses.last_mut() else { return };
        let depth = self.outer.len() - clauses.depth;
        clauses.follow(token, self.previous, (self.inside, depth), &mut self.edits);
        match token.text.as_bytes() {
            [bracket @ (b'{' | b'(')] => {
                let is_expression = match self.inside {
                    Inside::Clauses => !clauses.has_reached_values(),
                    Inside::Terms => std::mem::take(&mut self.awaits_expression),
                    Inside::Expression => true,
                };
                self.outer.push(self.inside);
                self.inside = match bracket {
                    b'(' if is_expression => Inside::Expression,
                    _ => Inside::Terms,
                };
            }
            [b'}' | b')'] => {
                if depth == 0 && self.clauses.len() > 1 {
                    self.clauses.pop();
                }
                self.inside = self.outer.pop().unwrap_or(Inside::Clauses);
            }
            _ if self.inside == Inside::Terms => {
                self.awaits_expression |= token.starts_with("filter") || token.starts_with("bind");
            }
            _ => {}
        }
    }
}
