//! XPath's regular expressions (XPath Functions 3.1, section 5.6), matched by backtracking.

mod syntax;

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use optbench_api::Error;
use syntax::{Flags, Node};

use super::{Outcome, Stop};

/// Backtracking takes a frame of the stack for each character, and can take exponential time.
const MAX_CHARACTERS: usize = 100_000;

pub(super) struct Regex {
    root: Node,
    groups: usize,
    flags: Flags,
}

/// What each group has matched. Group 0 is the whole match.
type Captures = Vec<Option<Range<usize>>>;

/// What is left to match after a node, from the position at which the node ended.
type Rest<'a> = &'a dyn Fn(usize, &mut Captures) -> bool;

impl Regex {
    /// Returns `None` if the pattern or the flags are invalid. The last few patterns are cached,
    /// since most are constant.
    pub fn compiled(pattern: &str, flags: &str) -> Option<Rc<Self>> {
        thread_local! {
            static RECENT: RefCell<Vec<(String, String, Rc<Regex>)>> = RefCell::default();
        }
        RECENT.with_borrow_mut(|recent| {
            if let Some((.., regex)) = recent
                .iter()
                .find(|(known, known_flags, _)| known == pattern && known_flags == flags)
            {
                return Some(regex.clone());
            }
            let parsed_flags = Flags::parse(flags)?;
            let (root, groups) = syntax::parse(pattern, parsed_flags)?;
            let regex = Rc::new(Self { root, groups, flags: parsed_flags });
            recent.truncate(7);
            recent.insert(0, (pattern.to_owned(), flags.to_owned(), regex.clone()));
            Some(regex)
        })
    }

    /// Implements `fn:matches`.
    pub fn is_match(&self, text: &str) -> Outcome<bool> {
        Ok(self.find(&characters(text)?, 0).is_some())
    }

    /// `fn:replace`. A pattern that matches the empty string is an error.
    pub fn replace(&self, text: &str, replacement: &str) -> Outcome<String> {
        let text = characters(text)?;
        if self.find(&[], 0).is_some() {
            return Err(Stop::Error);
        }
        // A bad replacement is an error even if nothing matches.
        self.expand(replacement, &[], &Captures::new())?;
        let (mut result, mut position) = (String::new(), 0);
        while let Some((found, captures)) = self.find(&text, position) {
            if found.is_empty() {
                return Err(Stop::Error);
            }
            result.extend(&text[position..found.start]);
            result += &self.expand(replacement, &text, &captures)?;
            position = found.end;
        }
        result.extend(&text[position..]);
        Ok(result)
    }

    /// `$N` is a group, `\$` a dollar and `\\` a backslash. Any other use of the two is an error.
    fn expand(&self, replacement: &str, text: &[char], captures: &Captures) -> Outcome<String> {
        if self.flags.is_literal {
            return Ok(replacement.to_owned());
        }
        let (mut expanded, mut rest) = (String::new(), replacement.chars().peekable());
        while let Some(character) = rest.next() {
            match character {
                '\\' => {
                    expanded.push(rest.next_if(|next| "$\\".contains(*next)).ok_or(Stop::Error)?)
                }
                '$' => {
                    let digit =
                        |character: &char| character.to_digit(10).map(|value| value as usize);
                    let mut group = rest.next().as_ref().and_then(digit).ok_or(Stop::Error)?;
                    while let Some(longer) =
                        rest.peek().and_then(digit).map(|next_digit| group * 10 + next_digit)
                        && longer <= self.groups.max(9)
                    {
                        group = longer;
                        rest.next();
                    }
                    expanded.extend(&text[captures.get(group).cloned().flatten().unwrap_or(0..0)]);
                }
                other => expanded.push(other),
            }
        }
        Ok(expanded)
    }

    /// The first match that starts at `from` or later.
    fn find(&self, text: &[char], from: usize) -> Option<(Range<usize>, Captures)> {
        (from..=text.len()).find_map(|start| {
            let mut captures = vec![None; self.groups + 1];
            let finish = |end, captures: &mut Captures| {
                captures[0] = Some(start..end);
                true
            };
            self.matches(&self.root, text, start, &mut captures, &finish);
            Some((captures[0].clone()?, captures))
        })
    }

    /// Whether `node` matches at a position in such a way that the `rest` matches after it.
    fn matches(
        &self,
        node: &Node,
        text: &[char],
        at: usize,
        captures: &mut Captures,
        rest: Rest,
    ) -> bool {
        match node {
            Node::Class(class) => {
                text.get(at).is_some_and(|next| syntax::contains(class, *next))
                    && rest(at + 1, captures)
            }
            Node::Start => {
                let starts_line = || text[at - 1] == '\n' && at < text.len();
                (at == 0 || self.flags.is_multiline && starts_line()) && rest(at, captures)
            }
            Node::End => {
                let is_at_end = match text.get(at) {
                    Some(next) => self.flags.is_multiline && *next == '\n',
                    None => !(self.flags.is_multiline && text.last() == Some(&'\n')),
                };
                is_at_end && rest(at, captures)
            }
            Node::Sequence(nodes) => self.matches_all(nodes, text, at, captures, rest),
            Node::Branches(nodes) => {
                nodes.iter().any(|node| self.matches(node, text, at, captures, rest))
            }
            Node::Group(number, inner) => {
                self.matches(inner, text, at, captures, &|end, captures| {
                    let earlier = captures[*number].replace(at..end);
                    rest(end, captures) || {
                        captures[*number] = earlier;
                        false
                    }
                })
            }
            Node::BackReference(number) => {
                let earlier = &text[captures[*number].clone().unwrap_or(0..0)];
                let is_same = |(a, b): (&char, &char)| {
                    syntax::contains(&syntax::range(*a, *a, self.flags), *b)
                };
                let here = text.get(at..at + earlier.len());
                here.is_some_and(|here| earlier.iter().zip(here).all(is_same))
                    && rest(at + earlier.len(), captures)
            }
            Node::Repeat { .. } => self.repeats(node, 0, text, at, captures, rest),
        }
    }

    fn matches_all(
        &self,
        nodes: &[Node],
        text: &[char],
        at: usize,
        captures: &mut Captures,
        rest: Rest,
    ) -> bool {
        let Some((first, others)) = nodes.split_first() else { return rest(at, captures) };
        self.matches(first, text, at, captures, &|at, captures| {
            self.matches_all(others, text, at, captures, rest)
        })
    }

    /// Goes on with a repetition that has matched `done` times.
    fn repeats(
        &self,
        repetition: &Node,
        done: usize,
        text: &[char],
        at: usize,
        captures: &mut Captures,
        rest: Rest,
    ) -> bool {
        let Node::Repeat { inner, times, is_greedy } = repetition else { return false };
        let stop = |captures: &mut Captures| done >= *times.start() && rest(at, captures);
        let go_on = |captures: &mut Captures| {
            done < *times.end()
                && self.matches(inner, text, at, captures, &|end, captures| {
                    // A further turn that matches nothing leads nowhere new.
                    (end > at || done < *times.start())
                        && self.repeats(repetition, done + 1, text, end, captures, rest)
                })
        };
        if *is_greedy {
            return go_on(captures) || stop(captures);
        }
        stop(captures) || go_on(captures)
    }
}

fn characters(text: &str) -> Outcome<Vec<char>> {
    let characters: Vec<char> = text.chars().collect();
    if characters.len() > MAX_CHARACTERS {
        let limit = format!("the reference matches no text of over {MAX_CHARACTERS} characters");
        return Err(Error::Unsupported(limit).into());
    }
    Ok(characters)
}
