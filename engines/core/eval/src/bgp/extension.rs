//! Joins rows with a BGP by looking their values up in the indexes.

use optbench_algebra::{Bgp, Var, Variables};
use optbench_api::{Chunk, Result};

use super::estimated_sizes::EstimatedSizes;
use super::intersect::Kernels;
use super::pipeline::Pipeline;
use super::planner;
use super::problem::{Problem, Setting};
use super::sample::Sample;
use super::step::{Source, Step};

use crate::table::position;
use crate::{Candidates, Estimate, Executor, IdSet};

/// A plan for a BGP that starts from given rows. Threads can share it.
pub struct Extension<'a> {
    vars: Vec<Var>,
    input: Vec<Var>,
    steps: Vec<Step<'a>>,
    kernels: Kernels,
}

impl<'a> Extension<'a> {
    /// Plans the BGP in the default graph, for input rows like those of `sample`.
    pub fn new(
        executor: &'a Executor<'a>,
        bgp: &Bgp,
        input: &[Var],
        sample: &Chunk,
    ) -> Result<Option<Self>> {
        let setting = executor.backend().setting(executor.default_graph(), executor.terms())?;
        Ok(Self::plan(bgp, &setting, |_| None, input, sample))
    }

    /// Plans for rows like those of `sample`, which has the columns `input`. They must bind the
    /// variables that the BGP has too. Returns `None` if the BGP has no match at all.
    pub(crate) fn plan(
        bgp: &Bgp,
        setting: &Setting<'a>,
        candidates: impl Fn(Var) -> Option<&'a IdSet>,
        input: &[Var],
        sample: &Chunk,
    ) -> Option<Self> {
        let mut problem = Problem::new(bgp, input, setting, candidates)?;
        problem.sizes = setting.estimation.map(|estimation| {
            let (vars, columns) = (bgp.vars(), input.iter().zip(sample.columns()));
            let sets = columns
                .filter(|(var, _)| vars.contains(**var))
                .filter_map(|(&var, ids)| Some((var, IdSet::of(ids)?)));
            EstimatedSizes::new(
                estimation,
                bgp,
                sets.fold(Candidates::NONE, |all, (var, set)| all.with(var, set)),
                true,
            )
        });
        let slots: Vec<usize> =
            input.iter().filter_map(|&var| position(&problem.vars, var)).collect();
        let steps = planner::extension(
            &problem,
            &slots,
            Sample::of(sample, &slots, problem.vars.len().max(1), 1.0),
        );
        Some(Self { vars: problem.vars, input: input.to_vec(), steps, kernels: setting.kernels })
    }

    /// Returns the estimated rows and cost per input row.
    pub fn estimate(&self) -> Estimate {
        self.steps.last().map(|step| step.estimate).unwrap_or_default()
    }

    /// The new variables, in the order in which they are bound.
    pub fn order(&self) -> impl Iterator<Item = Var> {
        self.steps.iter().flat_map(Step::binds).map(|slot| self.vars[slot])
    }

    /// The most values of one of the new variables that a single row can lead to, if the store
    /// knows that.
    pub fn max_degree(&self, var: Var) -> Option<usize> {
        self.steps.iter().find_map(|step| match &step.source {
            Source::Extend { slot, from, .. } if self.vars[*slot] == var => {
                from.iter().map(|(_, adjacency)| adjacency.max_degree()).min()
            }
            _ => None,
        })
    }

    /// Builds a pipeline that outputs `wanted`, which are variables of the input or of the BGP.
    pub fn pipeline(&self, wanted: &[Var]) -> Pipeline<'a> {
        Pipeline::new(&self.steps, &self.vars, &self.input, wanted, self.kernels)
    }

    pub fn describe(&self, names: &Variables) -> Vec<String> {
        self.steps.iter().map(|step| step.describe(|slot| names.name(self.vars[slot]))).collect()
    }
}
