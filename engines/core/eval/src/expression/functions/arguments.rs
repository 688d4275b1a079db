//! What a function sees of one row. Asking for the wrong type is a type error.

use std::cell::RefCell;
use std::rc::Rc;

use optbench_api::term::View;

use crate::environment::Environment;
use crate::expression::column::Cells;
use crate::value::Failure::TypeError;
use crate::value::{Datum, Moment, Number, Outcome, Regex};

/// One call of a function in the query, on one chunk.
pub(crate) struct Site<'a> {
    pub environment: &'a Environment<'a>,
    pub regexes: &'a RegexCache,
    /// The number of the chunk's first row within the query, which labels the blank nodes that
    /// BNODE makes.
    pub first_row: u64,
}

pub(super) struct Arguments<'a, T> {
    pub site: &'a Site<'a>,
    pub columns: &'a [Cells<T>],
    pub row: usize,
}

/// Arguments as terms, which keep their spelling.
pub(super) type TermArguments<'a> = Arguments<'a, Option<View<'a>>>;

/// Arguments as values: `01` and `1` are the same.
pub(super) type ValueArguments<'a> = Arguments<'a, Datum<'a>>;

impl<T> Arguments<'_, T> {
    pub fn count(&self) -> usize {
        self.columns.len()
    }
}

impl<'a> TermArguments<'a> {
    #[inline]
    pub fn term(&self, index: usize) -> Outcome<&'a View<'a>> {
        self.columns.get(index).and_then(|column| column.get(self.row).as_ref()).ok_or(TypeError)
    }

    /// A string with its language tag, which is empty if it has none.
    #[inline]
    pub fn string(&self, index: usize) -> Outcome<(&'a str, &'a str)> {
        let View::String(value, language) = self.term(index)? else { return Err(TypeError) };
        Ok((value, language))
    }

    /// A string without a language tag.
    #[inline]
    pub fn simple(&self, index: usize) -> Outcome<&'a str> {
        if let (value, "") = self.string(index)? { Ok(value) } else { Err(TypeError) }
    }

    /// Two strings, of which the second has no language or the first one's (section 17.4.3.1.2).
    #[inline]
    pub fn compatible(&self) -> Outcome<(&'a str, &'a str)> {
        let ((first, language), (second, other)) = (self.string(0)?, self.string(1)?);
        if other.is_empty() || other == language { Ok((first, second)) } else { Err(TypeError) }
    }
}

impl<'a> ValueArguments<'a> {
    #[inline]
    pub fn value(&self, index: usize) -> Outcome<&'a Datum<'a>> {
        let value = self.columns.get(index).map(|column| column.get(self.row));
        value.filter(|value| !matches!(value, Datum::Error)).ok_or(TypeError)
    }

    pub fn number(&self, index: usize) -> Outcome<&'a Number> {
        self.value(index)?.number()
    }

    pub fn integer(&self, index: usize) -> Outcome<&'a Number> {
        Some(self.number(index)?).filter(|number| number.is_integer()).ok_or(TypeError)
    }

    pub fn moment(&self, index: usize) -> Outcome<&'a Moment> {
        if let Datum::Moment(moment) = self.value(index)? { Ok(moment) } else { Err(TypeError) }
    }
}

/// Caches the last compiled pattern and flags of a call, which are nearly always constant.
#[derive(Default)]
pub(crate) struct RegexCache(RefCell<Option<CachedRegex>>);

struct CachedRegex {
    pattern: String,
    flags: String,
    regex: Outcome<Rc<Regex>>,
}

impl RegexCache {
    pub(super) fn get(&self, pattern: &str, flags: &str) -> Outcome<Rc<Regex>> {
        let mut last = self.0.borrow_mut();
        // The C library is slow to compare empty strings, whose pointers lead to no memory.
        last.take_if(|last| last.pattern != pattern || !last.flags.bytes().eq(flags.bytes()));
        let compile = || CachedRegex {
            pattern: pattern.to_owned(),
            flags: flags.to_owned(),
            regex: Regex::new(pattern, flags).map(Rc::new),
        };
        last.get_or_insert_with(compile).regex.clone()
    }
}
