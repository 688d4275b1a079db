//! Leapfrog Triejoin, after Veldhuizen, "Leapfrog Triejoin: A Simple, Worst-Case Optimal Join Algorithm",
//! ICDT 2014.
//!
//! The store holds each predicate as two tries of two levels: subjects and then objects, and the reverse.
//! The join binds one variable at a time, to the ids that are in the current level of every trie that has
//! the variable. It finds them by letting the lists leap over each other.

use std::ops::Range;

use optbench_eval::algebra::{Bgp, Pattern, Slot, Var};
use optbench_eval::api::{Context, Entry, Id, Result};
use optbench_eval::store::Adjacency;
use optbench_eval::{Executor, Job, Node, Operator, Optimiser, Output, Pass, Request, Table};

pub const ENTRY: Entry =
    optbench_eval::engine!("leapfrog", "Leapfrog Triejoin for each BGP (Veldhuizen)", optimiser);

fn optimiser() -> Optimiser {
    optbench_hybrid::optimiser().with_pass(Pass::on_plan("triejoin", choose_triejoin))
}

fn choose_triejoin(plan: &mut Node, executor: &Executor) -> Result {
    let fall_back =
        |what| executor.context().fallback(format!("the shared operators match {what}"));
    if plan.pattern.has_exists() {
        fall_back("the patterns of EXISTS");
    }
    plan.for_each_mut(&mut |node| match node.pattern {
        Pattern::Bgp(bgp)
            if bgp.triples().iter().any(|triple| triple.predicate.var().is_some()) =>
        {
            fall_back("a BGP with a variable predicate");
        }
        Pattern::Bgp(bgp) if !bgp.vars().is_empty() => {
            node.operator = Some(Box::new(Triejoin(bgp)))
        }
        _ => {}
    });
    Ok(())
}

struct Triejoin<'q>(&'q Bgp);

/// The sorted lists that are intersected to bind one variable.
struct Level<'a> {
    var: Var,
    /// The lists that depend on no other variable.
    lists: Vec<&'a [Id]>,
    /// The second levels of tries, each below the variable of an earlier level.
    below: Vec<(usize, Adjacency<'a>)>,
    /// The patterns that have the variable at both ends.
    loops: Vec<Adjacency<'a>>,
}

impl Operator for Triejoin<'_> {
    fn name(&self) -> &str {
        "leapfrog"
    }

    fn run(&self, job: Job) -> Result {
        let Job { executor, request, .. } = job;
        let Some(levels) = self.levels(executor, request)? else { return Ok(()) };
        let level_of = |var: &Var| levels.iter().position(|level| level.var == *var);
        let wanted: Vec<usize> = request.vars.iter().filter_map(level_of).collect();
        job.in_morsels(levels[0].lists[0].len(), |executor, morsels, output| {
            let mut search = Search {
                levels: &levels,
                wanted: &wanted,
                row: vec![0; levels.len()],
                cursors: vec![Vec::new(); levels.len()],
                found: Table::new(&request.vars),
                context: executor.context(),
                output,
            };
            for morsel in morsels {
                search.bind(0, Some(morsel))?;
            }
            search.found.flush(search.output)
        })
    }
}

impl Triejoin<'_> {
    /// Orders the variables: always the one with the most patterns to those before it, and of those the
    /// one with the fewest values. `None` if a constant rules out every row.
    fn levels<'a>(
        &self,
        executor: &'a Executor,
        request: &'a Request,
    ) -> Result<Option<Vec<Level<'a>>>> {
        let graph = executor.backend().graph(&request.graph)?;
        let id = |slot: &Slot| {
            if let Slot::Term(term) = slot { Some(executor.terms().intern(term)) } else { None }
        };
        // Each pattern, once from either end: that end, the other, and the tries that start at the two.
        let mut ends = Vec::new();
        for triple in self.0.triples() {
            let Some(predicate) = id(&triple.predicate).and_then(|id| graph.predicate(id)) else {
                return Ok(None);
            };
            if let (Some(subject), Some(object)) = (id(&triple.subject), id(&triple.object))
                && !predicate.forward.contains(subject, object)
            {
                return Ok(None);
            }
            ends.push((&triple.subject, &triple.object, predicate.forward, predicate.backward));
            ends.push((&triple.object, &triple.subject, predicate.backward, predicate.forward));
        }
        let level = |var: Var, earlier: &[Level]| {
            let lists = request.candidates.get(var).map(|set| set.sorted()).into_iter().collect();
            let mut level = Level { var, lists, below: Vec::new(), loops: Vec::new() };
            for &(near, far, from_near, from_far) in
                ends.iter().filter(|end| end.0.var() == Some(var))
            {
                match (id(far), earlier.iter().position(|level| far.var() == Some(level.var))) {
                    (Some(constant), _) => level.lists.push(from_far.neighbours(constant)),
                    (None, Some(depth)) => level.below.push((depth, from_far)),
                    (None, None) => level.lists.push(from_near.keys()),
                }
                level.loops.extend((near == far).then_some(from_near));
            }
            level.lists.sort_by_key(|list| list.len());
            level
        };
        let (mut waiting, mut levels) = (self.0.vars().to_vec(), Vec::new());
        while let Some(next) =
            waiting.iter().map(|&var| level(var, &levels)).min_by_key(Level::rank)
        {
            executor.context().check()?;
            waiting.retain(|&var| var != next.var);
            levels.push(next);
        }
        Ok(Some(levels))
    }
}

impl Level<'_> {
    /// A variable that occurs in only one pattern filters nothing, so it ranks after the other
    /// connected variables.
    fn rank(&self) -> impl Ord + use<> {
        let values = self.lists.first().map_or(usize::MAX, |list| list.len());
        let is_lonely = self.lists.is_empty() && self.below.len() == 1;
        (self.below.is_empty() && values > 1, is_lonely, usize::MAX - self.below.len(), values)
    }
}

/// The state of one thread's depth-first search of the tries.
struct Search<'a, 'o> {
    levels: &'a [Level<'a>],
    /// For each output column, the level that binds it.
    wanted: &'a [usize],
    /// `row` and the cursors have one entry for each level. A cursor is the unread rest of a list.
    row: Vec<Id>,
    cursors: Vec<Vec<&'a [Id]>>,
    found: Table,
    context: &'a Context,
    output: Output<'o>,
}

impl Search<'_, '_> {
    /// Binds the variable at `depth`. A `morsel` limits it to that part of the level's first list.
    fn bind(&mut self, depth: usize, morsel: Option<Range<usize>>) -> Result {
        let Some(level) = self.levels.get(depth) else {
            self.found.push(self.wanted.iter().map(|&level| self.row[level]));
            return self.found.flush_if_full(self.output);
        };
        self.context.check()?;
        let mut cursors = std::mem::take(&mut self.cursors[depth]);
        cursors.clone_from(&level.lists);
        cursors.extend(level.below.iter().map(|(depth, trie)| trie.neighbours(self.row[*depth])));
        if let Some(morsel) = morsel {
            cursors[0] = &cursors[0][morsel];
        }
        while let Some(id) = leapfrog(&mut cursors) {
            if level.loops.iter().all(|trie| trie.contains(id, id)) {
                self.row[depth] = id;
                self.bind(depth + 1, None)?;
            }
            cursors[0] = &cursors[0][1..];
        }
        self.cursors[depth] = cursors;
        Ok(())
    }
}

/// Moves the cursors to the next id that all have. Each in turn seeks the greatest id so far.
#[inline]
fn leapfrog(cursors: &mut [&[Id]]) -> Option<Id> {
    let (mut greatest, mut agreeing, mut turn) = (*cursors[0].first()?, 1, 0);
    while agreeing < cursors.len() {
        turn = if turn + 1 == cursors.len() { 0 } else { turn + 1 };
        let id = seek(&mut cursors[turn], greatest)?;
        agreeing = if id == greatest { agreeing + 1 } else { 1 };
        greatest = id;
    }
    Some(greatest)
}

/// Moves a cursor to its first id that is at least `least`, in time logarithmic in the distance.
#[inline]
fn seek(cursor: &mut &[Id], least: Id) -> Option<Id> {
    let mut reach = 1;
    while reach < cursor.len() && cursor[reach] < least {
        reach *= 4;
    }
    let window = &cursor[reach / 4..cursor.len().min(reach + 1)];
    *cursor = &cursor[reach / 4 + window.partition_point(|&id| id < least)..];
    cursor.first().copied()
}
