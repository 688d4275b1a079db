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
    /// `None` if the pattern or the flags are invalid. The last few are kept: most are constant.
    pub fn compiled(pattern: &str, flags: &str) -> Option<Rc<Self>> {
        thread_local! {
            static RECENT: RefCell<Vec<(String, String, Rc<Regex>)>> = RefCell::default();
        }
        RECENT.with_borrow_mut(|recent| {
            if let Some(known) = recent.iter().find(|own| own.0 == pattern && own.1 == flags) {
                return Some(known.2.clone());
            }
            let parsed_flags = Flags::parse(flags)?;
            let (root, groups) = syntax::parse(pattern, parsed_flags)?;
            let regex = Rc::new(Self { root, groups, flags: parsed_flags });
            recent.truncate(7);
            recent.insert(0, (pattern.to_owned(), flags.to_owned(), regex.clone()));
            Some(regex)
        })
    }

    /// `fn:matches`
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
                    let digit = |character: &char| character.to_digit(10).map(|own| own as usize);
                    let mut group = rest.next().as_ref().and_then(digit).ok_or(Stop::Error)?;
                    while let Some(longer) = rest.peek().and_then(digit).map(|own| group * 10 + own)
                        && longer <= self.groups.max(9)
                    {
                        (group, _) = (longer, rest.next());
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
        own: &mut Captures,
        rest: Rest,
    ) -> bool {
        match node {
            Node::Class(class) => {
                text.get(at).is_some_and(|next| syntax::contains(class, *next)) && rest(at + 1, own)
            }
            Node::Start => {
                let starts_line = || text[at - 1] == '\n' && at < text.len();
                (at == 0 || self.flags.is_multiline && starts_line()) && rest(at, own)
            }
            Node::End => {
                let is_at_end = match text.get(at) {
                    Some(next) => self.flags.is_multiline && *next == '\n',
                    None => !(self.flags.is_multiline && text.last() == Some(&'\n')),
                };
                is_at_end && rest(at, own)
            }
            Node::Sequence(nodes) => self.matches_all(nodes, text, at, own, rest),
            Node::Branches(nodes) => {
                nodes.iter().any(|node| self.matches(node, text, at, own, rest))
            }
            Node::Group(number, inner) => self.matches(inner, text, at, own, &|end, own| {
                let earlier = own[*number].replace(at..end);
                rest(end, own) || {
                    own[*number] = earlier;
                    false
                }
            }),
            Node::BackReference(number) => {
                let earlier = &text[own[*number].clone().unwrap_or(0..0)];
                let is_same = |(a, b): (&char, &char)| {
                    syntax::contains(&syntax::range(*a, *a, self.flags), *b)
                };
                let here = text.get(at..at + earlier.len());
                here.is_some_and(|here| earlier.iter().zip(here).all(is_same))
                    && rest(at + earlier.len(), own)
            }
            Node::Repeat { .. } => self.repeats(node, 0, text, at, own, rest),
        }
    }

    fn matches_all(
        &self,
        nodes: &[Node],
        text: &[char],
        at: usize,
        own: &mut Captures,
        rest: Rest,
    ) -> bool {
        let Some((first, others)) = nodes.split_first() else { return rest(at, own) };
        self.matches(first, text, at, own, &|at, own| self.matches_all(others, text, at, own, rest))
    }

    /// Goes on with a repetition that has matched `done` times.
    fn repeats(
        &self,
        repetition: &Node,
        done: usize,
        text: &[char],
        at: usize,
        own: &mut Captures,
        rest: Rest,
    ) -> bool {
        let Node::Repeat { inner, times, is_greedy } = repetition else { return false };
        let stop = |own: &mut Captures| done >= *times.start() && rest(at, own);
        let go_on = |own: &mut Captures| {
            done < *times.end()
                && self.matches(inner, text, at, own, &|end, own| {
                    // A further turn that matches nothing leads nowhere new.
                    (end > at || done < *times.start())
                        && self.repeats(repetition, done + 1, text, end, own, rest)
                })
        };
        if *is_greedy {
            return go_on(own) || stop(own);
        }
        stop(own) || go_on(own)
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
