//! XPath's regular expressions: `fn:matches` and `fn:replace` (XPath Functions 3.1, section 5.6).

mod classes;
mod translate;

use std::cell::OnceCell;
use std::ops::Range;

use translate::{Flags, Translation};

use super::failure::{Failure, MAX_REGEX_BACKTRACKS, MAX_REGEX_BYTES, Outcome};

pub(crate) struct Regex {
    translation: Translation,
    is_literal: bool,
    /// The automaton runs in linear time. A pattern with back-references has none.
    automaton: Option<regex::Regex>,
    backtracker: OnceCell<Outcome<fancy_regex::Regex>>,
}

enum Matcher<'a> {
    Automaton(&'a regex::Regex),
    Backtracker(&'a fancy_regex::Regex),
}

/// Gives the place of a match's group, if that took part. Group 0 is the whole match.
type Groups<'a> = &'a dyn Fn(usize) -> Option<Range<usize>>;

/// A piece of a replacement.
enum Piece {
    Character(char),
    Group(usize),
}

/// Whether REGEX and REPLACE take this pattern with these flags. One that passes a limit counts as valid.
pub fn is_valid_regex(pattern: &str, flags: &str) -> bool {
    let translation = Flags::parse(flags).and_then(|flags| Translation::of(pattern, flags));
    !matches!(translation, Err(Failure::TypeError))
}

impl Regex {
    pub fn new(pattern: &str, flags: &str) -> Outcome<Self> {
        let flags = Flags::parse(flags)?;
        let translation = Translation::of(pattern, flags)?;
        let build = |plain: &String| {
            let built = regex::RegexBuilder::new(plain).size_limit(MAX_REGEX_BYTES).build();
            built.or(Err(Failure::RegexTooLarge))
        };
        Ok(Self {
            automaton: translation.plain.as_ref().map(build).transpose()?,
            translation,
            is_literal: flags.is_literal,
            backtracker: OnceCell::new(),
        })
    }

    fn matcher(&self, text: &str) -> Outcome<Matcher<'_>> {
        // For XPath no line follows a final newline, and saying so takes a look-around.
        let has_final_line = self.translation.has_line_anchors && text.ends_with('\n');
        if let Some(automaton) = self.automaton.as_ref().filter(|_| !has_final_line) {
            return Ok(Matcher::Automaton(automaton));
        }
        let built = self.backtracker.get_or_init(|| {
            fancy_regex::RegexBuilder::new(&self.translation.extended)
                .delegate_size_limit(MAX_REGEX_BYTES)
                .backtrack_limit(MAX_REGEX_BACKTRACKS)
                .build()
                .or(Err(Failure::RegexTooLarge))
        });
        built.as_ref().map(Matcher::Backtracker).map_err(|failure| *failure)
    }

    pub fn is_match(&self, text: &str) -> Outcome<bool> {
        match self.matcher(text)? {
            Matcher::Automaton(regex) => Ok(regex.is_match(text)),
            Matcher::Backtracker(regex) => regex.is_match(text).or(Err(Failure::RegexTooSlow)),
        }
    }

    /// Appends `text` to `out`, with every match replaced.
    pub fn replace(
        &self,
        text: &str,
        replacement: &str,
        most_bytes: usize,
        out: &mut String,
    ) -> Outcome<()> {
        let pieces = self.pieces(replacement)?;
        if self.is_match("")? {
            return Err(Failure::TypeError);
        }
        let mut copied = 0;
        let mut replace = |groups: Groups| {
            let whole = groups(0).unwrap_or_default();
            out.push_str(&text[copied..whole.start]);
            copied = whole.end;
            for piece in &pieces {
                match piece {
                    Piece::Character(character) => out.push(*character),
                    Piece::Group(number) => {
                        out.push_str(&text[groups(*number).unwrap_or_default()])
                    }
                }
                if out.len() > most_bytes {
                    return Err(Failure::TooMuchText);
                }
            }
            Ok(())
        };
        match self.matcher(text)? {
            Matcher::Automaton(regex) => {
                for found in regex.captures_iter(text) {
                    replace(&|number| Some(found.get(number)?.range()))?;
                }
            }
            Matcher::Backtracker(regex) => {
                for found in regex.captures_iter(text) {
                    let found = found.or(Err(Failure::RegexTooSlow))?;
                    replace(&|number| Some(found.get(number)?.range()))?;
                }
            }
        }
        out.push_str(&text[copied..]);
        Ok(())
    }

    fn pieces(&self, replacement: &str) -> Outcome<Vec<Piece>> {
        let mut characters = replacement.chars().peekable();
        let mut pieces = Vec::new();
        while let Some(character) = characters.next() {
            pieces.push(match character {
                '\\' if !self.is_literal => {
                    let escaped = characters.next_if(|next| matches!(next, '\\' | '$'));
                    Piece::Character(escaped.ok_or(Failure::TypeError)?)
                }
                '$' if !self.is_literal => {
                    let first = characters.next().and_then(|digit| digit.to_digit(10));
                    let mut number = first.ok_or(Failure::TypeError)? as usize;
                    // A further digit is text if it would name no group, and none below 10.
                    while let Some(digit) = characters.peek().and_then(|next| next.to_digit(10))
                        && 10 * number + digit as usize <= self.translation.groups.max(9)
                    {
                        number = 10 * number + digit as usize;
                        characters.next();
                    }
                    Piece::Group(number)
                }
                _ => Piece::Character(character),
            });
        }
        Ok(pieces)
    }
}
