//! The four query forms.

use optbench_algebra::{Form, Pattern, Slot, TriplePattern, VarSet, Variables};
use optbench_api::{Chunk, Id, Result, Sink, TRIPLE_COLUMNS, UNBOUND};
use oxrdf::Term;

use crate::key_table::KeyTable;
use crate::table::{Picker, position};
use crate::{Candidates, Executor, IdSet, Output, Request};

impl Executor<'_> {
    /// Answers the query, with `pattern` in place of its own, which it must be equal to
    /// in meaning.
    pub fn answer(&self, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
        let mut request = Request::new(self.query.columns());
        request.graph = self.default_graph().clone();
        match &self.query.form {
            Form::Select => sink.start(
                &request.vars.iter().map(|&var| self.query.variables.name(var)).collect::<Vec<_>>(),
            )?,
            Form::Ask => sink.start(&[])?,
            _ => sink.start(&TRIPLE_COLUMNS)?,
        }
        let output: Output = &mut |chunk| sink.chunk(chunk, self.terms());
        let outcome = match &self.query.form {
            Form::Ask => self.slice(pattern, 0, Some(1), &request.with_vars(Vec::new()), output),
            Form::Construct(template) => self.construct(template, pattern, &request, output),
            Form::Describe => self.describe(pattern, &request, output),
            _ => self.run(pattern, &request, output),
        };
        self.explain_execution(pattern);
        outcome
    }

    pub(crate) fn fresh_blank_node(&self) -> Id {
        let number = self.blank_nodes.replace(self.blank_nodes.get() + 1);
        self.terms().intern_text(format!("_:q{number}").as_bytes())
    }

    fn construct(
        &self,
        template: &[TriplePattern],
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        let vars: VarSet = template.iter().flat_map(TriplePattern::vars).collect();
        let request = request.with_vars(vars.to_vec());
        let (mut seen, mut picker) = (KeyTable::new(3), Picker::default());
        self.run(pattern, &request, &mut |chunk| {
            let mut blank_nodes: Vec<(&Term, Vec<Id>)> = Vec::new();
            for triple in template {
                let columns = triple.slots().map(|slot| match slot {
                    Slot::Var(var) => position(&request.vars, *var)
                        .map(|index| chunk.column(index).to_vec())
                        .unwrap_or_default(),
                    Slot::Term(node @ Term::BlankNode(_)) => {
                        let index = blank_nodes
                            .iter()
                            .position(|(known, _)| *known == node)
                            .unwrap_or_else(|| {
                                blank_nodes.push((
                                    node,
                                    (0..chunk.rows()).map(|_| self.fresh_blank_node()).collect(),
                                ));
                                blank_nodes.len() - 1
                            });
                        blank_nodes[index].1.clone()
                    }
                    Slot::Term(term) => vec![self.terms().intern(term); chunk.rows()],
                });
                let triples = Chunk::new(columns.iter().map(Vec::as_slice), chunk.rows());
                let mut rows = seen.first_seen(triples.columns(), triples.rows());
                rows.retain(|&row| {
                    self.is_rdf_triple(columns.each_ref().map(|column| column[row as usize]))
                });
                picker.emit(&triples, 3, &rows, output)?;
            }
            Ok(())
        })
    }

    fn is_rdf_triple(&self, [subject, predicate, object]: [Id; 3]) -> bool {
        ![subject, predicate, object].contains(&UNBOUND)
            && self.terms().sigil(subject) != b'"'
            && self.terms().sigil(predicate) == b'<'
    }

    /// Describes a node by its own triples and, in turn, by those of their blank objects.
    fn describe(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        let mut names = Variables::default();
        let vars = TRIPLE_COLUMNS.map(|name| names.named(name));
        let [subject, predicate, object] = vars.map(Slot::Var);
        let any_triple = [TriplePattern { subject, predicate, object }].into_iter().collect();

        let mut seen = KeyTable::new(1);
        let mut pending = self.collect(pattern, request)?.columns().concat();
        pending.retain(|&id| id != UNBOUND);
        let mut picker = Picker::default();
        loop {
            let new: Vec<Id> = seen
                .first_seen(&[&pending], pending.len())
                .iter()
                .map(|&row| pending[row as usize])
                .collect();
            let Some(subjects) = IdSet::of(&new).filter(|set| set.size() > 0) else {
                return Ok(());
            };
            let lookup = request
                .with_vars(vars.to_vec())
                .with_candidates(Candidates::default().with(vars[0], subjects));
            pending.clear();
            self.backend().evaluate(
                &any_triple,
                &lookup,
                self.terms(),
                self.context(),
                &mut |chunk| {
                    let rows = crate::operators::rows_within(chunk, &lookup);
                    let objects = rows.iter().map(|&row| chunk.column(2)[row as usize]);
                    pending.extend(objects.filter(|&id| self.terms().sigil(id) == b'_'));
                    picker.emit(chunk, 3, &rows, output)
                },
            )?;
        }
    }
}
