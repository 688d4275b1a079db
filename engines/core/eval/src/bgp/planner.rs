//! Chooses the order in which a connected BGP's variables are bound.
//!
//! From each of the most promising starts, the planner greedily takes the step that
//! leaves the fewest rows. It stops looking when planning would rival execution.

use foldhash::HashMap;
use optbench_algebra::{Bgp, Var, connected_components};
use optbench_api::Id;
use optbench_store::Adjacency;

use super::estimated_sizes::EstimatedSizes;
use super::plan::Plan;
use super::problem::{Edge, Problem, Setting};
use super::restriction::Node;
use super::sample::Sample;
use super::step::{Check, Source, Step};

use crate::{Candidates, Estimate};

const MAX_STARTS: usize = 6;

/// Sampled rows are random reads of cold memory, where a plan's reads are mostly in order.
const SAMPLED_ROW_COST: f64 = 20.0;

/// The cost of putting a row through a hash join, where reading a neighbour costs 1.
const HASHED_ROW_COST: f64 = 4.0;

/// Plans each connected part, and multiplies them, the smallest first.
pub(crate) fn plan<'a>(bgp: &Bgp, setting: &Setting<'a>, candidates: &'a Candidates) -> Plan<'a> {
    let parts = bgp.components(|triple| triple.vars().collect());
    let problem = |part: &Bgp| {
        let sizes = setting
            .estimation
            .map(|estimation| EstimatedSizes::new(estimation, part, candidates.clone(), false));
        Some(Problem { sizes, ..Problem::new(part, &[], setting, |var| candidates.get(var))? })
    };
    let problems: Option<Vec<Problem>> = parts.iter().map(problem).collect();
    let Some(problems) = problems else { return Plan::Nothing };
    let mut plans: Vec<Plan> =
        problems.iter().map(|problem| plan_connected(problem, setting)).collect();
    plans.sort_by(|a, b| a.estimate().rows.total_cmp(&b.estimate().rows));
    let product = |left: Plan<'a>, right: Plan<'a>| {
        let (a, b) = (left.estimate(), right.estimate());
        let estimate = Estimate { rows: a.rows * b.rows, cost: a.cost + b.cost + a.rows * b.rows };
        Plan::HashJoin { left: left.into(), right: right.into(), estimate }
    };
    plans
        .into_iter()
        .reduce(product)
        .unwrap_or(Plan::Pipeline { vars: Vec::new(), steps: Vec::new() })
}

fn plan_connected<'a>(problem: &Problem<'a>, setting: &Setting) -> Plan<'a> {
    let steps = best_pipeline(problem);
    let whole = steps.last().map(|step| step.estimate).unwrap_or_default();
    let split = (whole.cost >= setting.hash_join_cost && !setting.keeps_order)
        .then(|| best_split(problem, &steps, whole))
        .flatten();
    split.unwrap_or_else(|| Plan::Pipeline { vars: problem.vars.clone(), steps })
}

/// Something that a plan can do next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Move<'m> {
    /// Take input rows that bind these variables.
    Take(&'m [usize]),
    Bind(usize),
    /// Match this one of the problem's open patterns.
    Match(usize),
}

/// Plans the problem's patterns for rows like those of `sample`, which bind `input`.
pub(super) fn extension<'a>(
    problem: &Problem<'a>,
    input: &[usize],
    sample: Sample,
) -> Vec<Step<'a>> {
    let mut search = Search { sample, ..Search::new(problem) };
    search.run(Move::Take(input), f64::INFINITY);
    search.steps
}

fn best_pipeline<'a>(problem: &Problem<'a>) -> Vec<Step<'a>> {
    let starts = Search::new(problem).starts();
    let (mut best, mut best_cost, mut sampled_rows) = (Vec::new(), f64::INFINITY, 0);
    for (size, start) in starts.into_iter().take(MAX_STARTS) {
        if size >= best_cost || sampled_rows as f64 * SAMPLED_ROW_COST >= best_cost {
            break;
        }
        let mut search = Search::new(problem);
        let finished = search.run(start, best_cost);
        sampled_rows += search.sampled_rows;
        if finished {
            best_cost = search.sample.estimate.cost;
            best = search.steps;
        }
    }
    best
}

struct Search<'p, 'a> {
    problem: &'p Problem<'a>,
    /// For each variable, its edges.
    edges: Vec<Vec<&'p Edge<'a>>>,
    bound: Vec<bool>,
    matched: Vec<bool>,
    steps: Vec<Step<'a>>,
    sample: Sample,
    sampled_rows: usize,
}

impl<'p, 'a> Search<'p, 'a> {
    fn new(problem: &'p Problem<'a>) -> Self {
        let mut edges = vec![Vec::new(); problem.vars.len()];
        for edge in &problem.edges {
            [edge.subject, edge.object].into_iter().for_each(|slot| edges[slot].push(edge));
        }
        Self {
            problem,
            edges,
            bound: vec![false; problem.vars.len()],
            matched: vec![false; problem.open_patterns.len()],
            steps: Vec::new(),
            sample: Sample::unit(problem.vars.len()),
            sampled_rows: 0,
        }
    }

    /// Returns the other end of each of the variable's edges, with the index that leads from that
    /// end.
    fn ends(&self, slot: usize) -> impl Iterator<Item = (usize, Adjacency<'a>)> {
        self.edges[slot].iter().filter_map(move |edge| edge.towards(slot))
    }

    fn bound_ends(&self, slot: usize) -> impl Iterator<Item = (usize, Adjacency<'a>)> {
        self.ends(slot).filter(|(from, _)| self.bound[*from])
    }

    /// The keys of the variable's narrowest edge, which hold all of its values.
    fn narrowest_keys(&self, slot: usize) -> Option<&'a [Id]> {
        let ways = self.edges[slot].iter().filter_map(|edge| edge.towards(edge.towards(slot)?.0));
        ways.map(|(_, away)| away.keys()).min_by_key(|keys| keys.len())
    }

    fn start_size(&self, slot: usize) -> Option<usize> {
        let restricted = self.problem.restrictions[slot].first().map(|first| first.size());
        restricted.into_iter().chain(self.narrowest_keys(slot).map(<[Id]>::len)).min()
    }

    fn unmatched(&self) -> impl Iterator<Item = (usize, &[Node; 3])> {
        self.problem.open_patterns.iter().enumerate().filter(|(index, _)| !self.matched[*index])
    }

    /// Returns the moves that need no bound variable, each with its row count, the smallest first.
    fn starts(&self) -> Vec<(f64, Move<'static>)> {
        let unbound = (0..self.bound.len()).filter(|&slot| !self.bound[slot]);
        let binds =
            unbound.filter_map(|slot| Some((self.start_size(slot)? as f64, Move::Bind(slot))));
        let matches = self.unmatched().map(|(index, nodes)| {
            let constants =
                nodes.map(|node| if let Node::Constant(id) = node { Some(id) } else { None });
            (self.problem.graph.count_matches(constants) as f64, Move::Match(index))
        });
        let mut starts: Vec<(f64, Move)> = binds.chain(matches).collect();
        starts.retain(|&(_, start)| self.is_due(start));
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        starts
    }

    /// Builds a plan from `start`. Gives up once it costs as much as `cost_limit`.
    fn run(&mut self, start: Move, cost_limit: f64) -> bool {
        // A move's fan-out is sampled again only when more of its patterns have become
        // usable, which keeps large stars linear.
        let mut fan_outs: HashMap<(Move, usize), f64> = HashMap::default();
        let mut next = Some((start, None));
        while let Some((chosen, tried)) = next {
            let (step, sample) = tried.unwrap_or_else(|| self.try_move(chosen));
            if sample.estimate.cost >= cost_limit && cost_limit.is_finite() {
                return false;
            }
            step.binds().into_iter().for_each(|slot| self.bound[slot] = true);
            match chosen {
                Move::Take(input) => input.iter().for_each(|&slot| self.bound[slot] = true),
                Move::Match(index) => self.matched[index] = true,
                Move::Bind(_) => {}
            }
            self.steps.push(step);
            self.sample = sample;

            next = None;
            let mut least = (true, f64::INFINITY);
            for (option, links) in self.options() {
                let known = fan_outs.get(&(option, links)).copied();
                let (fan_out, tried) = known.map(|fan_out| (fan_out, None)).unwrap_or_else(|| {
                    let tried = self.try_move(option);
                    let fan_out =
                        tried.1.estimate.rows / self.sample.estimate.rows.max(f64::MIN_POSITIVE);
                    fan_outs.insert((option, links), fan_out);
                    (fan_out, Some(tried))
                });
                // A move that drops no rows and enables no other move only adds work to later
                // steps, so it goes last.
                let rank = (fan_out >= 0.9 && self.is_dead_end(option), fan_out);
                if next.is_none() || rank < least {
                    least = rank;
                    next = Some((option, tried));
                }
            }
            // The remaining patterns of an extension may share no variable with its input.
            next = next.or_else(|| self.starts().first().map(|&(_, start)| (start, None)));
        }
        true
    }

    /// The moves that touch a bound variable, each with how many such links it has.
    fn options(&self) -> Vec<(Move<'static>, usize)> {
        let unbound = (0..self.bound.len()).filter(|&slot| !self.bound[slot]);
        let binds = unbound.map(|slot| (Move::Bind(slot), self.bound_ends(slot).count()));
        let matches = self.unmatched().map(|(index, nodes)| {
            (
                Move::Match(index),
                nodes.iter().filter_map(|node| node.var()).filter(|&slot| self.bound[slot]).count(),
            )
        });
        binds.chain(matches).filter(|&(option, links)| links > 0 && self.is_due(option)).collect()
    }

    /// Whether a move belongs to the pattern that a given order takes next. A pattern that shares no
    /// variable with those before it waits until it does, which avoids a product.
    fn is_due(&self, option: Move) -> bool {
        let is_bound = |node: &Node| node.var().is_some_and(|slot| self.bound[slot]);
        let mut waiting = self.problem.order.iter().filter(|nodes| match nodes[1] {
            Node::Var(_) => self.unmatched().any(|(_, open)| open == *nodes),
            Node::Constant(_) => nodes.iter().any(|node| node.var().is_some() && !is_bound(node)),
        });
        let connected = waiting.clone().find(|nodes| nodes.iter().any(is_bound));
        let Some(due) = connected.or_else(|| waiting.next()) else { return true };
        match option {
            Move::Take(_) => true,
            Move::Bind(slot) => due[1].var().is_none() && due.contains(&Node::Var(slot)),
            Move::Match(index) => self.problem.open_patterns[index] == *due,
        }
    }

    fn is_dead_end(&self, option: Move) -> bool {
        let Move::Bind(slot) = option else { return false };
        self.ends(slot).all(|(other, _)| self.bound[other])
            && !self.problem.open_patterns.as_flattened().contains(&Node::Var(slot))
    }

    fn try_move(&mut self, chosen: Move) -> (Step<'a>, Sample) {
        let (source, checks) = match chosen {
            Move::Take(input) => (Source::Input, self.checks_after(input)),
            Move::Bind(slot) if self.bound_ends(slot).next().is_none() => self.scan(slot),
            Move::Bind(slot) => self.extend(slot),
            Move::Match(index) => self.match_open(index),
        };
        let step = Step { source, checks, estimate: self.sample.estimate };
        let sample = match &self.problem.sizes {
            None => self.sample.after(&step.source, &step.checks),
            Some(sizes) => {
                let slots =
                    if let Move::Take(input) = chosen { input.to_vec() } else { step.binds() };
                let new: Vec<Var> = slots.into_iter().map(|slot| self.problem.vars[slot]).collect();
                let bound = self.problem.vars_where(&self.bound);
                self.sample.assuming(sizes.after(
                    step.estimate,
                    &bound,
                    &new,
                    &step.source,
                    &step.checks,
                ))
            }
        };
        self.sampled_rows += self.sample.rows() + sample.rows();
        (Step { estimate: sample.estimate, ..step }, sample)
    }

    fn value_checks(&self, slot: usize) -> impl Iterator<Item = Check<'a>> {
        self.problem.restrictions[slot].iter().map(move |&restriction| Check::Value {
            slot,
            restriction,
            bitmap: Default::default(),
        })
    }

    fn scan(&self, slot: usize) -> (Source<'a>, Vec<Check<'a>>) {
        let keys = self.narrowest_keys(slot);
        let (ids, is_exact) = match self.problem.restrictions[slot].first() {
            Some(narrowest) if keys.is_none_or(|keys| narrowest.size() <= keys.len()) => {
                narrowest.list()
            }
            _ => (keys.unwrap_or_default(), false),
        };
        (Source::Scan { slot, ids }, self.value_checks(slot).skip(usize::from(is_exact)).collect())
    }

    fn extend(&self, slot: usize) -> (Source<'a>, Vec<Check<'a>>) {
        let from: Vec<_> = self.bound_ends(slot).collect();
        // A restriction is intersected only if a neighbour list can be much longer than it.
        let longest = from.iter().map(|(_, adjacency)| adjacency.max_degree()).min().unwrap_or(0);
        let narrowest = self.problem.restrictions[slot]
            .first()
            .filter(|restriction| 16 * restriction.size() < longest);
        let narrowest = narrowest.map(|restriction| restriction.list().0);
        (Source::Extend { slot, from, narrowest }, self.value_checks(slot).collect())
    }

    fn match_open(&self, index: usize) -> (Source<'a>, Vec<Check<'a>>) {
        let nodes = self.problem.open_patterns[index];
        let mut unbound: Vec<usize> =
            nodes.iter().filter_map(|node| node.var()).filter(|&slot| !self.bound[slot]).collect();
        unbound.sort_unstable();
        unbound.dedup();
        let checks = self.checks_after(&unbound);
        (Source::Match { graph: self.problem.graph, nodes, unbound }, checks)
    }

    /// Returns the checks that become possible once `unbound` are bound too.
    fn checks_after(&self, unbound: &[usize]) -> Vec<Check<'a>> {
        let mut checks: Vec<Check> =
            unbound.iter().flat_map(|&slot| self.value_checks(slot)).collect();
        for edge in &self.problem.edges {
            let ends = [edge.subject, edge.object];
            let is_closed = ends.iter().all(|end| self.bound[*end] || unbound.contains(end));
            if is_closed && ends.iter().any(|end| unbound.contains(end)) {
                checks.push(Check::Edge {
                    subject: edge.subject,
                    forward: edge.predicate.forward,
                    object: edge.object,
                });
            }
        }
        checks
    }
}

/// Looks for a prefix of `steps` that is cheaper to hash-join with the remaining patterns,
/// as on a path that is selective at both ends and wide in the middle.
fn best_split<'a>(problem: &Problem<'a>, steps: &[Step<'a>], whole: Estimate) -> Option<Plan<'a>> {
    let mut best = None;
    let mut best_cost = whole.cost;
    let mut bound = vec![false; problem.vars.len()];
    let mut rest = problem.clone();
    for (index, step) in steps.iter().enumerate() {
        step.binds().into_iter().for_each(|slot| bound[slot] = true);
        rest.edges.retain(|edge| !(bound[edge.subject] && bound[edge.object]));
        if let Source::Match { nodes, .. } = &step.source {
            rest.open_patterns.retain(|other| other != nodes);
        }
        if let Some(sizes) = &mut rest.sizes {
            sizes.drop_joins_within(&problem.vars_where(&bound));
        }
        // A hash join helps only if the intermediate result grows here and shrinks in later steps.
        let later = &steps[index + 1..];
        let widest = later.iter().map(|step| step.estimate.rows).fold(0.0, f64::max);
        let swells = later.len() >= 2
            && later[0].estimate.rows > 2.0 * step.estimate.rows
            && widest > 4.0 * whole.rows;
        let Some(rest) = (index > 0 && swells).then(|| connected(&rest)).flatten() else {
            continue;
        };
        let right = Plan::Pipeline { vars: problem.vars.clone(), steps: best_pipeline(&rest) };
        let (a, b) = (step.estimate, right.estimate());
        let cost = a.cost + b.cost + HASHED_ROW_COST * (a.rows + b.rows) + whole.rows;
        if cost < best_cost {
            let left =
                Plan::Pipeline { vars: problem.vars.clone(), steps: steps[..=index].to_vec() };
            let estimate = Estimate { rows: whole.rows, cost };
            best_cost = cost;
            best = Some(Plan::HashJoin { left: left.into(), right: right.into(), estimate });
        }
    }
    best
}

/// Drops the restrictions on variables outside the problem's patterns. Returns `None` unless those
/// patterns are connected.
fn connected<'a>(problem: &Problem<'a>) -> Option<Problem<'a>> {
    let links: Vec<Vec<usize>> = problem.links().collect();
    let [part] = &connected_components(&links, |link| link.iter().copied())[..] else {
        return None;
    };
    let reached = part.concat();
    let mut narrowed = problem.clone();
    for slot in (0..problem.vars.len()).filter(|slot| !reached.contains(slot)) {
        narrowed.restrictions[slot].clear();
    }
    Some(narrowed)
}
