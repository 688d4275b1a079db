//! Evaluates a group's starts on the query's own thread.

use optbench_api::{Chunk, Diagram, Result, Section};

use super::group_env::GroupEnv;
use super::planner::Planner;
use super::stage::Stage;
use super::start::Start;
use crate::Output;

/// Sends the rows of all starts to `output`.
pub fn run<'a>(
    env: &'a GroupEnv<'a>,
    planner: &'a dyn Planner,
    starts: &[Start<'a>],
    output: Output,
) -> Result {
    run_starts(
        env,
        starts,
        |start| Stage::after_start(env, planner, start),
        |stage, _, morsel| stage.push(morsel, output),
        Stage::draw,
    )
}

/// For each start, `open`s a pipeline and `push`es the morsels into it. If the query is being
/// explained, the pipelines are drawn as the section "Steps", even when a LIMIT has stopped them.
pub fn run_starts<'a, P>(
    env: &GroupEnv,
    starts: &[Start<'a>],
    open: impl Fn(&Start<'a>) -> P,
    mut push: impl FnMut(&mut P, &Start<'a>, &Chunk) -> Result,
    draw: impl Fn(&P, usize, &mut Diagram),
) -> Result {
    let context = env.executor.context();
    let wants_few_rows = env.request.wanted_rows.is_some();
    let morsel_size = if wants_few_rows { Start::SMALL_MORSEL } else { Start::LARGE_MORSEL };
    let mut diagram = Diagram::default();
    let outcome = starts.iter().try_for_each(|start| {
        let mut pipeline = open(start);
        let outcome =
            std::iter::from_fn(|| start.next_morsel(morsel_size)).try_for_each(|morsel| {
                context.check()?;
                push(&mut pipeline, start, &morsel)
            });
        if context.is_explaining() {
            let root = diagram.node(start.describe(&env.executor.query().variables));
            draw(&pipeline, root, &mut diagram);
        }
        outcome
    });
    env.executor.trace.iter().for_each(|trace| trace.add_pipelines(&diagram));
    context.explain(|| Section::diagram("Steps", diagram));
    outcome
}
