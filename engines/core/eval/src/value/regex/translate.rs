//! From XPath's syntax to that of the `regex` and `fancy-regex` crates.
//!
//! The grammar is in XML Schema 1.1, part 2, appendix G, with the additions of XPath Functions
//! 3.1, section 5.6.1. Whatever it lacks is a type error. Classes are worked out here and
//! written as ranges, because the syntaxes differ in most escapes and in what `i` affects.

use std::fmt::Write;

use regex_syntax::hir::ClassUnicode;

use super::classes;
use crate::value::failure::{Failure, MAX_REGEX_NESTING, Outcome};

const INVALID: Failure = Failure::TypeError;

#[derive(Clone, Copy)]
pub(super) struct Flags {
    dot_matches_all: bool,
    is_multi_line: bool,
    ignores_case: bool,
    ignores_space: bool,
    pub is_literal: bool,
}

impl Flags {
    pub fn parse(flags: &str) -> Outcome<Self> {
        if !flags.chars().all(|flag| "smixq".contains(flag)) {
            return Err(INVALID);
        }
        let [dot_matches_all, is_multi_line, ignores_case, ignores_space, is_literal] =
            ['s', 'm', 'i', 'x', 'q'].map(|flag| flags.contains(flag));
        Ok(Self { dot_matches_all, is_multi_line, ignores_case, ignores_space, is_literal })
    }
}

pub(super) struct Translation {
    /// The pattern for the `regex` crate, unless it has back-references.
    pub plain: Option<String>,
    /// The pattern for the `fancy-regex` crate.
    pub extended: String,
    pub has_line_anchors: bool,
    /// The number of capturing groups.
    pub groups: usize,
}

impl Translation {
    pub fn of(pattern: &str, flags: Flags) -> Outcome<Self> {
        let out = Self {
            plain: Some(String::new()),
            extended: String::new(),
            has_line_anchors: false,
            groups: 0,
        };
        let mut parser =
            Parser { rest: pattern, flags, out, open_groups: Vec::new(), open_classes: 0 };
        if flags.is_literal {
            pattern.chars().for_each(|character| parser.write_character(character));
        } else {
            parser.pattern()?;
        }
        Ok(parser.out)
    }

    fn push(&mut self, text: &str) {
        self.push_each(text, text);
    }

    fn push_each(&mut self, plain: &str, extended: &str) {
        if let Some(out) = &mut self.plain {
            out.push_str(plain);
        }
        self.extended.push_str(extended);
    }

    fn push_class(&mut self, class: &ClassUnicode) {
        let mut members = String::new();
        for range in class.ranges() {
            let (first, last) = (u32::from(range.start()), u32::from(range.end()));
            write!(members, r"\x{{{first:X}}}-\x{{{last:X}}}").expect("a string takes any text");
        }
        let members = if members.is_empty() { r"^\x{0}-\x{10FFFF}" } else { &members };
        self.push(&format!("[{members}]"));
    }
}

/// What follows a backslash, or stands in a class.
enum Member {
    Character(char),
    Class(ClassUnicode),
}

struct Parser<'a> {
    rest: &'a str,
    flags: Flags,
    out: Translation,
    /// For each open group, its number if it captures.
    open_groups: Vec<Option<usize>>,
    open_classes: usize,
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        if self.flags.ignores_space && self.open_classes == 0 {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
        }
        self.rest.chars().next()
    }

    fn next(&mut self) -> Outcome<char> {
        let character = self.peek().ok_or(INVALID)?;
        self.rest = &self.rest[character.len_utf8()..];
        Ok(character)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.next().is_ok()
    }

    fn expect(&mut self, wanted: char) -> Outcome<()> {
        self.eat(wanted).then_some(()).ok_or(INVALID)
    }

    fn peek_digit(&mut self) -> Option<usize> {
        Some(self.peek()?.to_digit(10)? as usize)
    }

    fn pattern(&mut self) -> Outcome<()> {
        while self.peek().is_some() {
            match self.next()? {
                '|' => self.out.push("|"),
                '(' => self.open_group()?,
                last => {
                    self.end_atom(last)?;
                    self.quantifier()?;
                }
            }
        }
        self.open_groups.is_empty().then_some(()).ok_or(INVALID)
    }

    fn open_group(&mut self) -> Outcome<()> {
        if self.open_groups.len() == MAX_REGEX_NESTING {
            return Err(Failure::RegexTooLarge);
        }
        if self.eat('?') {
            self.expect(':')?;
            self.open_groups.push(None);
            self.out.push("(?:");
        } else {
            self.out.groups += 1;
            self.open_groups.push(Some(self.out.groups));
            self.out.push("(");
        }
        Ok(())
    }

    /// Reads the atom that starts with `character`, or ends a group.
    fn end_atom(&mut self, character: char) -> Outcome<()> {
        match character {
            ')' => {
                self.open_groups.pop().ok_or(INVALID)?;
                self.out.push(")");
            }
            '^' | '$' if self.flags.is_multi_line => {
                self.out.has_line_anchors = true;
                if character == '^' {
                    self.out.push_each("(?m:^)", r"(?:\A|(?<=\n)(?!\z))");
                } else {
                    self.out.push_each("(?m:$)", r"(?:(?=\n)|(?<!\n)\z)");
                }
            }
            '^' => self.out.push(r"\A"),
            '$' => self.out.push(r"\z"),
            '.' => self.out.push_class(&classes::wildcard(self.flags.dot_matches_all)),
            '[' => {
                let class = self.class()?;
                self.out.push_class(&class);
            }
            '\\' if matches!(self.peek(), Some('1'..='9')) => self.back_reference()?,
            '\\' => match self.escape()? {
                Member::Character(escaped) => self.write_character(escaped),
                Member::Class(class) => self.out.push_class(&class),
            },
            '?' | '*' | '+' | '{' | '}' | ']' => return Err(INVALID),
            _ => self.write_character(character),
        }
        Ok(())
    }

    fn write_character(&mut self, character: char) {
        self.out.push_class(&self.range(character, character));
    }

    /// With `i`, characters and ranges gain their other cases. Escapes such as `\p{Lu}` do not.
    fn range(&self, first: char, last: char) -> ClassUnicode {
        let mut class = classes::range(first, last);
        if self.flags.ignores_case {
            class.case_fold_simple();
        }
        class
    }

    fn quantifier(&mut self) -> Outcome<()> {
        let quantifier = if self.eat('{') {
            let least = self.count()?.ok_or(INVALID)?;
            let most = if self.eat(',') { self.count()? } else { Some(least) };
            self.expect('}')?;
            match most {
                Some(most) if most < least => return Err(INVALID),
                Some(most) => format!("{{{least},{most}}}"),
                None => format!("{{{least},}}"),
            }
        } else if matches!(self.peek(), Some('?' | '*' | '+')) {
            self.next()?.to_string()
        } else {
            return Ok(());
        };
        self.out.push(&quantifier);
        if self.eat('?') {
            self.out.push("?");
        }
        Ok(())
    }

    fn count(&mut self) -> Outcome<Option<usize>> {
        let mut count = None;
        while let Some(digit) = self.peek_digit() {
            self.next()?;
            count = Some(count.unwrap_or(0_usize).saturating_mul(10).saturating_add(digit));
        }
        Ok(count)
    }

    /// Reads a back-reference. It takes as many digits as name an earlier group, which must be
    /// closed.
    fn back_reference(&mut self) -> Outcome<()> {
        let mut number = 0;
        while let Some(digit) = self.peek_digit()
            && 10 * number + digit <= self.out.groups
        {
            self.next()?;
            number = 10 * number + digit;
        }
        if number == 0 || self.open_groups.contains(&Some(number)) {
            return Err(INVALID);
        }
        // A group that took no part stands for the empty string.
        let case = if self.flags.ignores_case { "i" } else { "" };
        self.out.plain = None;
        self.out.push(&format!(r"(?:(?({number})(?{case}:\{number})))"));
        Ok(())
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Outcome<Member> {
        Ok(match self.next()? {
            'n' => Member::Character('\n'),
            'r' => Member::Character('\r'),
            't' => Member::Character('\t'),
            special if r"\|.?*+(){}$-[]^".contains(special) => Member::Character(special),
            letter @ ('p' | 'P') => {
                self.expect('{')?;
                let mut name = String::new();
                while !self.eat('}') {
                    name.push(self.next()?);
                }
                let class = classes::property(&name).ok_or(INVALID)?;
                Member::Class(classes::negated_if(letter == 'P', class))
            }
            letter => Member::Class(classes::multi_character(letter).ok_or(INVALID)?),
        })
    }

    /// Reads what follows `[`.
    fn class(&mut self) -> Outcome<ClassUnicode> {
        self.open_classes += 1;
        if self.open_classes > MAX_REGEX_NESTING {
            return Err(Failure::RegexTooLarge);
        }
        let is_negated = self.eat('^');
        let mut class = self.class_part()?;
        while !ends_members(self.rest) {
            class.union(&self.class_part()?);
        }
        let mut class = classes::negated_if(is_negated, class);
        if self.eat('-') {
            self.expect('[')?;
            class.difference(&self.class()?);
        }
        self.expect(']')?;
        self.open_classes -= 1;
        Ok(class)
    }

    /// A character, a range or an escape. A bare hyphen is a character, but no end of a range.
    fn class_part(&mut self) -> Outcome<ClassUnicode> {
        let starts_with_hyphen = self.rest.starts_with('-');
        let first = match self.class_member()? {
            Member::Character(first) => first,
            Member::Class(class) => return Ok(class),
        };
        let after_hyphen = self.rest.strip_prefix('-');
        let Some(end) = after_hyphen.filter(|end| !end.starts_with('[') && !ends_members(end))
        else {
            return Ok(self.range(first, first));
        };
        self.rest = end;
        match self.class_member()? {
            Member::Character(last)
                if first <= last && !starts_with_hyphen && !end.starts_with('-') =>
            {
                Ok(self.range(first, last))
            }
            _ => Err(INVALID),
        }
    }

    fn class_member(&mut self) -> Outcome<Member> {
        match self.next()? {
            '[' | ']' => Err(INVALID),
            '\\' => self.escape(),
            character => Ok(Member::Character(character)),
        }
    }
}

/// Whether a class ends here, or goes on with a subtraction.
fn ends_members(rest: &str) -> bool {
    rest.starts_with(']') || rest.starts_with("-[")
}
