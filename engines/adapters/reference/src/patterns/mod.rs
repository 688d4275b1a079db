//! Graph patterns: the algebra's operators (section 18.5) and their evaluation (18.6).

mod aggregates;
mod paths;
mod projection;

use std::rc::Rc;

use optbench_api::algebra::{Expression, Pattern, Slot, TriplePattern, Var, VarSet};
use optbench_api::{Result, Semantics};
use oxrdf::Term;

use crate::choices::Convention;
use crate::evaluator::{Evaluator, Scope};
use crate::solution::{Partners, Solution, are_compatible, bind, merge, resolve, restrict};

impl Evaluator<'_> {
    /// The solutions of a pattern in the default graph.
    pub fn solutions(&self, pattern: &Pattern) -> Result<Vec<Solution>> {
        self.evaluate(pattern, Scope { graph: &self.data.default, substituted: &Solution::new() })
    }

    /// The standard's `eval(D(G), pattern)`.
    pub(crate) fn evaluate(&self, pattern: &Pattern, scope: Scope) -> Result<Vec<Solution>> {
        self.spend(1)?;
        let operand = |operand: &Pattern| self.evaluate(operand, scope);
        match pattern {
            Pattern::Bgp(bgp) => self.match_triples(bgp.triples(), scope),
            Pattern::Path { subject, path, object } => {
                self.match_path(subject, path, object, scope)
            }
            Pattern::Values { vars, rows } => Ok(scope.substitute_in(values(vars, rows))),
            Pattern::Join { left, right } => self.join(&operand(left)?, &operand(right)?),
            Pattern::LeftJoin { left, right, condition } => {
                self.left_join(&operand(left)?, &operand(right)?, condition.as_ref(), scope)
            }
            Pattern::Minus { left, right } => self.minus(operand(left)?, &operand(right)?, scope),
            Pattern::Union(branches) => {
                Ok(branches.iter().map(operand).collect::<Result<Vec<_>>>()?.concat())
            }
            Pattern::Filter { input, condition } => self.filter(operand(input)?, condition, scope),
            Pattern::Extend { .. } => self.extend(pattern, scope),
            Pattern::Graph { input, name } => self.graph(name, input, scope),
            Pattern::Group { input, keys, aggregates } => {
                let rows = self.sub_select(keys, scope, |inner| self.evaluate(input, inner))?;
                Ok(scope.substitute_in(self.aggregate(rows, keys, aggregates, scope)?))
            }
            Pattern::OrderBy { .. }
            | Pattern::Project { .. }
            | Pattern::Distinct { .. }
            | Pattern::Reduced { .. }
            | Pattern::Slice { .. } => {
                let rows = self.project_with_keys(pattern, scope)?;
                Ok(scope.substitute_in(self.choices.sequence(pattern, rows)))
            }
        }
    }

    /// Section 18.3.1. The result is the same in any order of the triple patterns, so the next
    /// one is always the one that looks cheapest.
    fn match_triples(&self, triples: &[TriplePattern], scope: Scope) -> Result<Vec<Solution>> {
        let known = |triple: &TriplePattern, solution: &Solution| {
            triple.slots().map(|slot| resolve(slot, solution))
        };
        let mut solutions = vec![scope.substituted.clone()];
        let mut waiting: Vec<&TriplePattern> = triples.iter().collect();
        while let Some(example) = solutions.first() {
            let effort = |triple, solution| {
                scope.graph.effort(known(triple, solution).each_ref().map(Option::as_ref))
            };
            let cheapest = (0..waiting.len()).min_by_key(|&index| effort(waiting[index], example));
            let Some(next) = cheapest else { break };
            let triple = waiting.remove(next);
            self.spend(solutions.iter().map(|solution| effort(triple, solution)).sum())?;
            let mut extended = Vec::new();
            for solution in &solutions {
                self.context.check()?;
                let known = known(triple, solution);
                for found in scope.graph.matching(known.each_ref().map(Option::as_ref)) {
                    extended.extend(bind(solution, triple.slots().into_iter().zip(found)));
                }
            }
            solutions = extended;
        }
        Ok(solutions)
    }

    fn join(&self, left: &[Solution], right: &[Solution]) -> Result<Vec<Solution>> {
        let partners = Partners::new(left, right);
        self.spend(partners.effort(left))?;
        let mut joined = Vec::new();
        for solution in left {
            self.context.check()?;
            joined.extend(partners.of(solution).map(|partner| merge(solution, partner)));
        }
        Ok(joined)
    }

    /// OPT+ (Cheng and Hartig, 2019) differs only in keeping the left solutions that match, too.
    fn left_join(
        &self,
        left: &[Solution],
        right: &[Solution],
        condition: Option<&Expression>,
        scope: Scope,
    ) -> Result<Vec<Solution>> {
        let partners = Partners::new(left, right);
        self.spend(partners.effort(left))?;
        let mut joined = Vec::new();
        for solution in left {
            self.context.check()?;
            let mut matches = partners.of(solution).map(|right| merge(solution, right)).collect();
            if let Some(condition) = condition {
                matches = self.filter(matches, condition, scope)?;
            }
            if matches.is_empty() || self.semantics == Semantics::OptPlus {
                joined.push(solution.clone());
            }
            joined.extend(matches);
        }
        Ok(joined)
    }

    /// A solution is removed by a compatible one with which it shares a variable.
    fn minus(
        &self,
        mut left: Vec<Solution>,
        right: &[Solution],
        scope: Scope,
    ) -> Result<Vec<Solution>> {
        let is_variable = |var: &Var| {
            !scope.substituted.contains_key(var)
                || !self.choices.follows(Convention::LiteralSubstitution)
        };
        let partners = Partners::new(&left, right);
        self.spend(partners.effort(&left))?;
        left.retain(|solution| {
            let shares_a_variable = |partner: &Solution| {
                partner.keys().any(|var| solution.contains_key(var) && is_variable(var))
            };
            !partners.of(solution).any(shares_a_variable)
        });
        Ok(left)
    }

    fn filter(
        &self,
        solutions: Vec<Solution>,
        condition: &Expression,
        scope: Scope,
    ) -> Result<Vec<Solution>> {
        let mut passed = Vec::new();
        for solution in solutions {
            if self.is_true(condition, &solution, scope)? {
                passed.push(solution);
            }
        }
        Ok(passed)
    }

    /// An expression that gives an error leaves its variable unbound.
    ///
    /// A chain of Extends is evaluated solution by solution, because BNODE("a") must give the same
    /// node throughout one SELECT clause (section 17.4.2.9).
    fn extend(&self, mut pattern: &Pattern, scope: Scope) -> Result<Vec<Solution>> {
        let mut assignments = Vec::new();
        while let Pattern::Extend { input, var, value } = pattern {
            assignments.insert(0, (*var, value));
            pattern = input;
        }
        let mut solutions = Vec::new();
        'solutions: for mut solution in self.evaluate(pattern, scope)? {
            let labelled = Default::default();
            for (var, expression) in &assignments {
                let Some(term) = self.value_with(expression, &solution, scope, &labelled)? else {
                    continue;
                };
                // Only substitution can have bound the variable already.
                if *solution.entry(*var).or_insert_with(|| term.clone()) != term {
                    continue 'solutions;
                }
            }
            solutions.push(solution);
        }
        Ok(solutions)
    }

    /// The pattern is evaluated in each graph first, and only then joined with the graph's name.
    fn graph(&self, name: &Slot, pattern: &Pattern, scope: Scope) -> Result<Vec<Solution>> {
        let mut solutions = Vec::new();
        for (own_name, graph) in &self.data.named {
            if bind(scope.substituted, [(name, own_name)]).is_some() {
                let inside = self.evaluate(pattern, Scope { graph, ..scope })?;
                solutions.extend(inside.iter().filter_map(|row| bind(row, [(name, own_name)])));
            }
        }
        Ok(solutions)
    }

    /// Evaluates the inside of a sub-select, which sees only the outer variables that it `shows`.
    fn sub_select<T>(&self, shows: &[Var], scope: Scope, inside: impl Fn(Scope) -> T) -> T {
        let shown = restrict(scope.substituted, shows);
        if shown == *scope.substituted || self.choices.follows(Convention::LiteralSubstitution) {
            return inside(scope);
        }
        inside(Scope { substituted: &shown, ..scope })
    }

    /// Section 18.6: whether the pattern has a match once the solution is substituted in it.
    /// This is the one way from expressions back to patterns.
    pub(crate) fn exists(&self, pattern: &Pattern, row: &Solution, scope: Scope) -> Result<bool> {
        let mentioned: VarSet = pattern.mentioned();
        let substituted = &restrict(row, &mentioned.to_vec());
        Ok(!self.evaluate(pattern, Scope { substituted, ..scope })?.is_empty())
    }
}

impl Scope<'_> {
    fn substitute_in(self, solutions: Vec<Solution>) -> Vec<Solution> {
        if self.substituted.is_empty() {
            return solutions;
        }
        let compatible = solutions.iter().filter(|row| are_compatible(row, self.substituted));
        compatible.map(|row| merge(row, self.substituted)).collect()
    }
}

fn values(vars: &[Var], rows: &[Vec<Option<Term>>]) -> Vec<Solution> {
    let solution = |row: &Vec<Option<Term>>| {
        let cells = vars.iter().zip(row);
        cells.filter_map(|(var, cell)| Some((*var, Rc::new(cell.clone()?)))).collect()
    };
    rows.iter().map(solution).collect()
}
