//! GROUP_CONCAT for all groups at once. The parts stay ids until the end, when each result is written once.

use optbench_api::term::{self, View};
use optbench_api::{Id, Result, UNBOUND};
use oxrdf::LiteralRef;

use crate::Executor;
use crate::value::Packing;

pub(super) struct Concatenations {
    pub groups: usize,
    /// Each part with the number of its group, in the order in which they came.
    parts: Vec<(u32, Id)>,
    separator: String,
}

impl Concatenations {
    pub fn new(separator: &str) -> Self {
        Self { groups: 0, parts: Vec::new(), separator: separator.to_owned() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.parts[..])
    }

    pub fn extend(&mut self, parts: impl Iterator<Item = (u32, Id)>) {
        self.parts.extend(parts);
    }

    /// `numbers` maps the other's groups to these.
    pub fn merge(&mut self, other: Self, numbers: &[u32]) {
        self.extend(other.parts.into_iter().map(|(group, id)| (numbers[group as usize], id)));
    }

    pub fn finish(mut self, executor: &Executor) -> Result<Vec<Id>> {
        let terms = executor.terms();
        let mut results = vec![terms.intern(LiteralRef::new_simple_literal("")); self.groups];
        self.parts.sort_by_key(|(group, _)| *group);
        let mut groups: Vec<&[(u32, Id)]> = self.parts.chunk_by(|a, b| a.0 == b.0).collect();
        // In this order the dictionary is read from front to back.
        groups.sort_unstable_by_key(|parts| parts[0].1);
        let (mut part, mut joined, mut text) = (Vec::new(), String::new(), Vec::new());
        'groups: for parts in groups {
            let result = &mut results[parts[0].0 as usize];
            if let [(_, only)] = *parts
                && terms.known(only).is_some_and(|value| value.kind == Packing::STRING)
            {
                *result = only;
                continue;
            }
            joined.clear();
            for (index, &(_, id)) in parts.iter().enumerate() {
                executor.environment().check_room(2 * joined.len())?;
                part.clear();
                terms.write(id, &mut part);
                joined.push_str(if index > 0 { &self.separator } else { "" });
                match View::of(&part) {
                    Some(View::String(value, _) | View::Typed(value, _)) => joined.push_str(&value),
                    Some(View::Iri(iri)) => joined.push_str(iri),
                    Some(View::Blank(_)) | None => {
                        *result = UNBOUND;
                        continue 'groups;
                    }
                }
            }
            text.clear();
            term::write(LiteralRef::new_simple_literal(&joined).into(), &mut text);
            *result = terms.intern_text(&text);
        }
        executor.environment().check_room(0).map(|()| results)
    }
}
