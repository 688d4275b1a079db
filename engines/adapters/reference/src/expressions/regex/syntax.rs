//! The grammar of regular expressions: XML Schema 1.1 part 2, appendix G, with XPath's additions.

use std::ops::RangeInclusive;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

const NAME_START: &str = ":A-Z_a-z\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\
    \u{37F}-\u{1FFF}\u{200C}-\u{200D}\u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\
    \u{F900}-\u{FDCF}\u{FDF0}-\u{FFFD}\u{10000}-\u{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F-\u2040";
const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
    Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

#[derive(Clone, Copy)]
pub(super) struct Flags {
    pub is_multiline: bool,
    pub is_literal: bool,
    dot_matches_all: bool,
    ignores_case: bool,
    ignores_space: bool,
}

impl Flags {
    pub fn parse(letters: &str) -> Option<Self> {
        letters.chars().all(|letter| "smixq".contains(letter)).then(|| Self {
            is_multiline: letters.contains('m'),
            is_literal: letters.contains('q'),
            dot_matches_all: letters.contains('s'),
            ignores_case: letters.contains('i'),
            ignores_space: letters.contains('x'),
        })
    }
}

pub(super) enum Node {
    /// One character of a set.
    Class(ClassUnicode),
    Start,
    End,
    Sequence(Vec<Node>),
    Branches(Vec<Node>),
    Group(usize, Box<Node>),
    BackReference(usize),
    Repeat {
        inner: Box<Node>,
        times: RangeInclusive<usize>,
        is_greedy: bool,
    },
}

/// The pattern's tree and its number of groups, unless it is invalid.
pub(super) fn parse(pattern: &str, flags: Flags) -> Option<(Node, usize)> {
    if flags.is_literal {
        let nodes =
            pattern.chars().map(|character| Node::Class(range(character, character, flags)));
        return Some((Node::Sequence(nodes.collect()), 0));
    }
    let pattern = if flags.ignores_space { without_space(pattern) } else { pattern.to_owned() };
    let mut parser = Parser { rest: &pattern, flags, is_closed: Vec::new() };
    let root = parser.branches()?;
    parser.rest.is_empty().then_some((root, parser.is_closed.len()))
}

/// The flag `x` removes white space, except between square brackets.
fn without_space(pattern: &str) -> String {
    let (mut kept, mut depth, mut is_escaped) = (String::new(), 0, false);
    for character in pattern.chars() {
        match character {
            ' ' | '\t' | '\n' | '\r' if depth == 0 => continue,
            '[' if !is_escaped => depth += 1,
            ']' if !is_escaped => depth -= 1,
            _ => {}
        }
        is_escaped = character == '\\' && !is_escaped;
        kept.push(character);
    }
    kept
}

struct Parser<'a> {
    rest: &'a str,
    flags: Flags,
    /// Whether each group that has been opened has been closed too.
    is_closed: Vec<bool>,
}

enum Escape {
    Single(char),
    Class(ClassUnicode),
}

impl Parser<'_> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn skip(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn digit(&self) -> Option<usize> {
        Some(self.rest.chars().next()?.to_digit(10)? as usize)
    }

    fn number(&mut self) -> Option<usize> {
        let rest = self.rest.trim_start_matches(|next: char| next.is_ascii_digit());
        let digits = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        digits.parse().ok()
    }

    fn branches(&mut self) -> Option<Node> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                pieces.push(self.piece()?);
            }
            branches.push(Node::Sequence(pieces));
            if !self.skip("|") {
                return Some(Node::Branches(branches));
            }
        }
    }

    fn piece(&mut self) -> Option<Node> {
        let atom = self.atom()?;
        let times = if self.skip("?") {
            0..=1
        } else if self.skip("*") {
            0..=usize::MAX
        } else if self.skip("+") {
            1..=usize::MAX
        } else if self.skip("{") {
            let least = self.number()?;
            let most = if self.skip(",") { self.number().unwrap_or(usize::MAX) } else { least };
            (self.skip("}") && least <= most).then_some(least..=most)?
        } else {
            return Some(atom);
        };
        Some(Node::Repeat { inner: atom.into(), times, is_greedy: !self.skip("?") })
    }

    fn atom(&mut self) -> Option<Node> {
        Some(match self.next()? {
            '^' => Node::Start,
            '$' => Node::End,
            '.' if self.flags.dot_matches_all => Node::Class(range('\0', char::MAX, self.flags)),
            '.' => Node::Class(set(r"^\n\r")?),
            '[' => Node::Class(self.bracketed()?),
            '(' => self.group()?,
            '\\' if self.digit().is_some() => self.back_reference()?,
            '\\' => match self.escape()? {
                Escape::Single(character) => Node::Class(range(character, character, self.flags)),
                Escape::Class(class) => Node::Class(class),
            },
            '?' | '*' | '+' | '{' | '}' | ']' => return None,
            character => Node::Class(range(character, character, self.flags)),
        })
    }

    fn group(&mut self) -> Option<Node> {
        if self.skip("?:") {
            return self.branches().filter(|_| self.skip(")"));
        }
        self.is_closed.push(false);
        let number = self.is_closed.len();
        let inner = self.branches().filter(|_| self.skip(")"))?;
        self.is_closed[number - 1] = true;
        Some(Node::Group(number, inner.into()))
    }

    /// Further digits belong to the number as long as that many groups have been opened.
    fn back_reference(&mut self) -> Option<Node> {
        let mut number = self.digit().filter(|&digit| digit > 0)?;
        self.next();
        while let Some(longer) = self.digit().map(|digit| number * 10 + digit)
            && longer <= self.is_closed.len()
        {
            number = longer;
            self.next();
        }
        self.is_closed.get(number - 1)?.then_some(Node::BackReference(number))
    }

    /// Parses what follows a backslash. A capital letter stands for the complement.
    fn escape(&mut self) -> Option<Escape> {
        let letter = self.next()?;
        let mut class = match letter {
            'n' => return Some(Escape::Single('\n')),
            'r' => return Some(Escape::Single('\r')),
            't' => return Some(Escape::Single('\t')),
            _ if r"\|.?*+(){}-[]^$".contains(letter) => return Some(Escape::Single(letter)),
            's' | 'S' => set(r" \t\n\r")?,
            'd' | 'D' => set(r"\p{Nd}")?,
            'w' | 'W' => set(r"^\p{P}\p{Z}\p{C}")?,
            'i' | 'I' => set(NAME_START)?,
            'c' | 'C' => set(&format!("{NAME_START}{NAME_REST}"))?,
            'p' | 'P' => {
                let (name, rest) = self.rest.strip_prefix('{')?.split_once('}')?;
                self.rest = rest;
                property(name)?
            }
            _ => return None,
        };
        if letter.is_ascii_uppercase() {
            class.negate();
        }
        Some(Escape::Class(class))
    }

    /// What follows a `[`: parts, perhaps negated, and perhaps less another class.
    fn bracketed(&mut self) -> Option<ClassUnicode> {
        let is_negated = self.skip("^");
        let mut class = self.part()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            class.union(&self.part()?);
        }
        if is_negated {
            class.negate();
        }
        if self.skip("-[") {
            class.difference(&self.bracketed()?);
        }
        self.skip("]").then_some(class)
    }

    /// A character, a range or an escape.
    fn part(&mut self) -> Option<ClassUnicode> {
        let starts_with_hyphen = self.rest.starts_with('-');
        let first = match self.member()? {
            Escape::Single(first) => first,
            Escape::Class(class) => return Some(class),
        };
        let ends_class = ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end));
        if ends_class || !self.skip("-") {
            return Some(range(first, first, self.flags));
        }
        // A hyphen that is not escaped can neither start nor end a range.
        let has_hyphen = starts_with_hyphen || self.rest.starts_with('-');
        match self.member()? {
            Escape::Single(last) if first <= last && !has_hyphen => {
                Some(range(first, last, self.flags))
            }
            _ => None,
        }
    }

    fn member(&mut self) -> Option<Escape> {
        match self.next()? {
            '[' | ']' => None,
            '\\' => self.escape(),
            character => Some(Escape::Single(character)),
        }
    }
}

/// The flag `i` applies to characters and ranges, and not to categories.
pub(super) fn range(first: char, last: char, flags: Flags) -> ClassUnicode {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(first, last)]);
    if flags.ignores_case {
        class.case_fold_simple();
    }
    class
}

pub(super) fn contains(class: &ClassUnicode, character: char) -> bool {
    class.iter().any(|range| (range.start()..=range.end()).contains(&character))
}

/// A general category, or `Is` and the name of a block.
fn property(name: &str) -> Option<ClassUnicode> {
    let Some(wanted) = name.strip_prefix("Is") else {
        return CATEGORIES
            .split(' ')
            .find(|known| *known == name)
            .and_then(|_| set(&format!(r"\p{{{name}}}")));
    };
    // XML Schema keeps the names that Unicode 3.1 had for these blocks.
    let wanted = match wanted {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        other => other,
    };
    // Every block starts at a multiple of 16.
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
    let block = blocks.find(|block| block.name().replace(' ', "") == wanted)?;
    let [first, last] = [block.start(), block.end()].map(char::from_u32);
    Some(ClassUnicode::new([ClassUnicodeRange::new(first?, last?)]))
}

/// Looks up a set of characters in regex-syntax's tables, by its notation inside `[` and `]`.
fn set(members: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(&format!("[{members}]")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(single) => {
            let character = str::from_utf8(&single.0).ok()?.chars().next()?;
            Some(ClassUnicode::new([ClassUnicodeRange::new(character, character)]))
        }
        _ => None,
    }
}
