//! Property paths without repetition, as the patterns that they stand for.

use optbench_algebra::{Pattern, PropertyPath, Slot, TriplePattern, VarSet};
use optbench_api::Result;

use super::{Translator, unsupported};

impl Translator<'_> {
    pub(super) fn expand(
        &mut self,
        subject: &Slot,
        path: &PropertyPath,
        object: &Slot,
    ) -> Result<Pattern> {
        Ok(match path {
            PropertyPath::NamedNode(predicate) => {
                let predicate = Slot::Term(predicate.clone().into());
                let triple =
                    TriplePattern { subject: subject.clone(), predicate, object: object.clone() };
                Pattern::Bgp([triple].into_iter().collect())
            }
            PropertyPath::Reverse(inner) => self.expand(object, inner, subject)?,
            PropertyPath::Alternative(one, other) => Pattern::Union(vec![
                self.expand(subject, one, object)?,
                self.expand(subject, other, object)?,
            ]),
            PropertyPath::Sequence(first, second) => {
                let between = Slot::Var(self.variables.hidden());
                let steps = Pattern::join(
                    self.expand(subject, first, &between)?,
                    self.expand(&between, second, object)?,
                );
                let ends: VarSet = [subject, object].into_iter().filter_map(Slot::var).collect();
                Pattern::Project { input: steps.into(), vars: ends.to_vec() }
            }
            _ => return unsupported("paths with `*`, `+`, `?` or `!`"),
        })
    }
}
