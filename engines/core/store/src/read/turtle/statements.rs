//! Spells out the triples that Turtle abbreviates, and finds its way back after an error.
//!
//! Punctuation cuts the text into phrases. A phrase has three terms after `.`, two after `;` and
//! one after `,`, and takes the rest of its triple from the phrases before it. A phrase of another
//! length is bad, and is skipped alone. Where punctuation is missing, the layout tells where the
//! next phrase starts. Where the subject is in doubt, its triples are skipped, and never guessed.

use oxrdf::vocab::rdf;

use super::tokens::{Kind, Token};
use super::triple::TripleParser;
use crate::error::Result;
use crate::read::faults::{Flaw, RDF_12};
use crate::read::{Document, Format};

/// The document itself, or what an open `[` or `(` holds so far.
#[derive(Default)]
struct Level {
    opener: Option<Token>,
    subject: Option<Vec<u8>>,
    predicate: Option<Vec<u8>>,
    /// In a list, the phrase holds the list's items.
    phrase: Vec<Token>,
    /// How many of a triple's terms the phrase takes from those before it.
    inherited: usize,
}

impl Level {
    fn is_in(&self, bracket: u8) -> bool {
        self.opener.as_ref().is_some_and(|opener| opener.kind == Kind::Punctuation(bracket))
    }

    fn wanted(&self) -> usize {
        3 - self.inherited
    }
}

pub(super) struct Statements<'d, 'a, 'b> {
    document: &'d mut Document<'a, 'b>,
    parser: TripleParser,
    level: Level,
    outer_levels: Vec<Level>,
    /// The name of the open graph, which is empty for the default graph.
    graph: Option<Vec<u8>>,
    /// How far the line of the last subject is indented.
    subject_indent: usize,
    /// The lines of open braces that are no graph, such as a formula of Notation3.
    foreign_braces: Vec<u64>,
    /// The lines of the open annotations of RDF 1.2, whose contents are skipped.
    annotations: Vec<u64>,
    is_after_reifier: bool,
    anonymous_nodes: u64,
    last_line: u64,
}

impl<'d, 'a, 'b> Statements<'d, 'a, 'b> {
    pub fn new(document: &'d mut Document<'a, 'b>) -> Self {
        Self {
            parser: TripleParser::new(&document.source.base_iri),
            document,
            level: Level::default(),
            outer_levels: Vec::new(),
            graph: None,
            subject_indent: usize::MAX,
            foreign_braces: Vec::new(),
            annotations: Vec::new(),
            is_after_reifier: false,
            anonymous_nodes: 0,
            last_line: 1,
        }
    }

    pub fn push(&mut self, token: Token) -> Result {
        self.last_line = token.line;
        if !self.foreign_braces.is_empty() {
            match token.kind {
                Kind::Punctuation(b'{') => self.foreign_braces.push(token.line),
                Kind::Punctuation(b'}') => drop(self.foreign_braces.pop()),
                _ => {}
            }
            return Ok(());
        }
        let is_after_reifier = std::mem::take(&mut self.is_after_reifier);
        match token.kind {
            // The triple before a reifier or an annotation is asserted, and so it is kept.
            Kind::AnnotationStart => {
                self.annotations.push(token.line);
                self.skip(token.line, RDF_12)
            }
            Kind::AnnotationEnd if self.annotations.pop().is_some() => Ok(()),
            _ if !self.annotations.is_empty() => Ok(()),
            Kind::Name if is_after_reifier => Ok(()),
            Kind::Reifier | Kind::Version => {
                self.is_after_reifier = token.kind == Kind::Reifier;
                self.skip(token.line, RDF_12)
            }
            Kind::Punctuation(b'.') => self.end_statement(),
            Kind::Punctuation(b';') => self.separate(1),
            Kind::Punctuation(b',') => self.separate(2),
            Kind::Punctuation(b'[' | b'(') => self.open(token),
            Kind::Punctuation(b']') if self.level.is_in(b'[') => self.close(),
            Kind::Punctuation(b')') if self.level.is_in(b'(') => self.close(),
            Kind::Punctuation(b'{') => self.open_brace(token),
            Kind::Punctuation(b'}') if self.graph.is_some() => {
                self.end_statement()?;
                self.graph = None;
                self.subject_indent = usize::MAX;
                Ok(())
            }
            Kind::Punctuation(_) | Kind::AnnotationEnd => {
                self.term(Token { kind: Kind::Broken("the bracket closes nothing"), ..token })
            }
            _ => self.term(token),
        }
    }

    pub fn finish(mut self) -> Result {
        if let Some(&line) = self.foreign_braces.first().or(self.annotations.first()) {
            let cause = "the brace is never closed, which puts the rest of the file in doubt";
            return Err(self.document.unreadable(line, cause, "close or remove it"));
        }
        self.abandon_phrase()?;
        self.end_statement()?;
        match self.graph {
            Some(_) => self.skip(self.last_line, "the graph is not closed"),
            None => Ok(()),
        }
    }

    fn term(&mut self, mut token: Token) -> Result {
        if let Some(literal) = self.level.phrase.last_mut()
            && literal.kind == Kind::String
            && (token.kind == Kind::Suffix || literal.text.ends_with(b"^^"))
        {
            literal.text.append(&mut token.text);
            if let Kind::Broken(_) = token.kind {
                literal.kind = token.kind;
            }
            return Ok(());
        }
        // The file's own labels stay apart from those of anonymous nodes.
        if token.text.starts_with(ANONYMOUS.as_bytes()) {
            token.text.insert(ANONYMOUS.len(), b'n');
        }
        if directive_length(&token).is_some() && token.starts_line {
            self.abandon_phrase()?;
            self.end_statement()?;
        } else if token.kind == Kind::Name {
            self.resume_at(&token)?;
        }
        self.level.phrase.push(token);
        if directive_length(&self.level.phrase[0]) == Some(self.level.phrase.len()) {
            self.directive()?;
        }
        Ok(())
    }

    fn directive(&mut self) -> Result {
        let phrase = std::mem::take(&mut self.level.phrase);
        if let Some(cause) = broken(&phrase) {
            return self.skip(phrase[0].line, cause);
        }
        // Without its `@`, a directive needs no dot.
        let mut words: Vec<&[u8]> = phrase.iter().map(|token| &token.text[..]).collect();
        words[0] = words[0].strip_prefix(b"@").unwrap_or(words[0]);
        match self.parser.parse(&words) {
            Ok(_) => Ok(()),
            Err(flaw) => self.document.bad_statement(Some(phrase[0].line), flaw),
        }
    }

    /// Starts a new phrase at a new line, if the last one can take no more but lacks its end.
    fn resume_at(&mut self, token: &Token) -> Result {
        let phrase = &self.level.phrase;
        let is_over = token.starts_line
            && !self.level.is_in(b'(')
            && (phrase.len() >= self.level.wanted() || broken(phrase).is_some());
        if is_over {
            self.abandon_phrase()?;
            self.level.inherited = if self.may_be_subject(token) { 0 } else { 1 };
        }
        Ok(())
    }

    fn may_be_subject(&self, token: &Token) -> bool {
        self.outer_levels.is_empty() && token.starts_line && token.indent <= self.subject_indent
    }

    fn end_statement(&mut self) -> Result {
        while let Some(opener) = &self.level.opener {
            self.give_up_bracket(opener.line)?;
        }
        self.separate(0)
    }

    fn give_up_bracket(&mut self, line: u64) -> Result {
        self.skip(line, "the bracket is not closed")?;
        self.close()
    }

    /// Ends a phrase. The next takes `inherited` terms from it.
    fn separate(&mut self, inherited: usize) -> Result {
        if self.level.is_in(b'(') {
            return self.skip(self.last_line, "a list has no punctuation between its items");
        }
        self.end_phrase()?;
        self.level.inherited = inherited.max(usize::from(!self.outer_levels.is_empty()));
        Ok(())
    }

    fn end_phrase(&mut self) -> Result {
        let (length, wanted) = (self.level.phrase.len(), self.level.wanted());
        if length > wanted && length >= 3 && self.may_be_subject(&self.level.phrase[length - 3]) {
            // A whole triple follows a line that was cut short, or that ends in the wrong mark.
            let triple = self.level.phrase.split_off(length - 3);
            self.skip(triple[0].line - 1, "the statement does not end with a dot")?;
            self.level.phrase = triple;
            self.level.inherited = 0;
            return self.end_phrase();
        }
        match &self.level.phrase[..] {
            [] if wanted == 1 => self.skip(self.last_line, "no object follows the comma"),
            [] => Ok(()),
            // `[ … ] .` is a statement by itself.
            [only] if wanted == 3 && only.text.starts_with(ANONYMOUS.as_bytes()) => {
                self.level.phrase.clear();
                Ok(())
            }
            _ if length < wanted => self.skip_phrase("a term is missing"),
            _ if length > wanted => self.skip_phrase("there are too many terms for a triple"),
            phrase if let Some(cause) = broken(phrase) => self.skip_phrase(cause),
            _ => {
                let phrase = self.take_phrase();
                let object = &phrase[length - 1];
                self.complete_triple(&object.text, object.line)
            }
        }
    }

    fn abandon_phrase(&mut self) -> Result {
        if self.level.phrase.is_empty() {
            return Ok(());
        }
        self.skip_phrase("no punctuation ends the triple")
    }

    fn skip_phrase(&mut self, cause: &'static str) -> Result {
        let phrase = self.take_phrase();
        let culprit =
            phrase.iter().find(|token| matches!(token.kind, Kind::Broken(_) | Kind::Prose));
        let line = culprit.unwrap_or(&phrase[phrase.len() - 1]).line;
        self.skip(line, broken(&phrase).unwrap_or(cause))
    }

    /// Takes the phrase, and remembers its subject and predicate where they are beyond doubt.
    fn take_phrase(&mut self) -> Vec<Token> {
        let phrase = std::mem::take(&mut self.level.phrase);
        let is_whole = phrase.len() == self.level.wanted();
        let is_name =
            |index: usize| phrase.get(index).is_some_and(|token| token.kind == Kind::Name);
        let text = |index: usize| {
            let token = phrase.get(index).filter(|token| !matches!(token.kind, Kind::Broken(_)));
            token.map(|token| token.text.clone())
        };
        match self.level.inherited {
            0 => {
                let is_in_place = phrase.len() > 3 || self.may_be_subject(&phrase[0]);
                let is_sure = is_whole || is_name(1) && is_in_place;
                self.level.subject = text(0).filter(|_| is_sure);
                self.level.predicate = text(1).filter(|_| is_sure);
                if is_sure {
                    self.subject_indent = phrase[0].indent;
                }
            }
            1 => self.level.predicate = text(0),
            _ => {}
        }
        phrase
    }

    fn complete_triple(&mut self, object: &[u8], line: u64) -> Result {
        match (self.level.subject.clone(), self.level.predicate.clone()) {
            (Some(subject), Some(predicate)) => self.triple([&subject, &predicate, object], line),
            _ => self.skip(line, "an earlier error leaves the subject or the predicate in doubt"),
        }
    }

    fn triple(&mut self, [subject, predicate, object]: [&[u8]; 3], line: u64) -> Result {
        let graph = self.graph.as_deref().unwrap_or_default();
        match self.parser.parse(&[graph, b"{", subject, predicate, object, b"}"]) {
            Ok(Some(quad)) => self.document.check_and_add(quad, Some(line)),
            Ok(None) => {
                self.parser.restart();
                self.skip(line, "a term is cut short")
            }
            Err(flaw) => self.document.bad_statement(Some(line), flaw),
        }
    }

    fn open(&mut self, opener: Token) -> Result {
        self.resume_at(&opener)?;
        let subject = Some(self.anonymous_node());
        let inner = Level { opener: Some(opener), subject, inherited: 1, ..Level::default() };
        self.outer_levels.push(std::mem::replace(&mut self.level, inner));
        Ok(())
    }

    /// Ends the innermost bracket, whose node becomes a term of the phrase around it.
    fn close(&mut self) -> Result {
        let text = if self.level.is_in(b'(') {
            self.list()?
        } else {
            self.end_phrase()?;
            self.level.subject.take().unwrap_or_default()
        };
        let outer = self.outer_levels.pop().unwrap_or_default();
        let opener = std::mem::replace(&mut self.level, outer).opener;
        self.level.phrase.extend(opener.map(|opener| Token { kind: Kind::Name, text, ..opener }));
        Ok(())
    }

    /// Adds the cells of a list, and returns its head.
    fn list(&mut self) -> Result<Vec<u8>> {
        let [first, rest, mut tail] =
            [rdf::FIRST, rdf::REST, rdf::NIL].map(|iri| iri.to_string().into_bytes());
        for item in std::mem::take(&mut self.level.phrase).iter().rev() {
            let cell = self.anonymous_node();
            match item.kind {
                Kind::Broken(cause) => self.skip(item.line, cause)?,
                _ => self.triple([&cell, &first, &item.text], item.line)?,
            }
            self.triple([&cell, &rest, &tail], item.line)?;
            tail = cell;
        }
        Ok(tail)
    }

    fn open_brace(&mut self, brace: Token) -> Result {
        let name = match &self.level.phrase[..] {
            [] => Some(Vec::new()),
            [name] => Some(name.text.clone()),
            [keyword, name] if keyword.text.eq_ignore_ascii_case(b"graph") => {
                Some(name.text.clone())
            }
            _ => None,
        };
        let first = self.level.phrase.first().unwrap_or(&brace);
        let opens_graph = self.document.source.format == Format::TriG
            && self.outer_levels.is_empty()
            && (self.level.inherited == 0 || first.starts_line)
            && broken(&self.level.phrase).is_none();
        let Some(name) = name.filter(|_| opens_graph) else {
            self.foreign_braces.push(brace.line);
            let kind =
                Kind::Broken("the braces are no graph of TriG, so all that they hold is bad");
            return self.term(Token { kind, ..brace });
        };
        if self.graph.is_some() || self.level.inherited > 0 {
            self.skip(brace.line, "the graph or the statement before this graph is not closed")?;
        }
        self.graph = Some(name);
        self.level = Level::default();
        self.subject_indent = usize::MAX;
        Ok(())
    }

    fn anonymous_node(&mut self) -> Vec<u8> {
        self.anonymous_nodes += 1;
        format!("{ANONYMOUS}{}", self.anonymous_nodes).into_bytes()
    }

    fn skip(&self, line: u64, cause: &str) -> Result {
        self.document.bad_statement(Some(line), Flaw::new(cause))
    }
}

/// The labels of anonymous nodes are this prefix and a number. It is none of the labels that threads read in pieces.
const ANONYMOUS: &str = "_:\u{fdf0}anonymous";

/// The number of tokens in the directive that `keyword` starts, without its dot.
fn directive_length(keyword: &Token) -> Option<usize> {
    let word = keyword.text.strip_prefix(b"@").unwrap_or(&keyword.text);
    match keyword.kind {
        Kind::Name if word.eq_ignore_ascii_case(b"prefix") => Some(3),
        Kind::Name if word.eq_ignore_ascii_case(b"base") => Some(2),
        _ => None,
    }
}

fn broken(phrase: &[Token]) -> Option<&'static str> {
    phrase.iter().find_map(|token| match token.kind {
        Kind::Broken(cause) => Some(cause),
        _ => None,
    })
}
