//! Hash joins against nested loops over the standard's definitions (section 18.5).

use optbench_algebra::{Var, Variables};
use optbench_api::{Chunk, Context, Id, Result, UNBOUND};

use super::{Blocks, HashJoin, JoinSpec, Kind, PairFilter, StreamJoin};
use crate::memory::{Allowance, Budget};
use crate::{Candidates, Output, Table, indexes_where};

/// Two shared variables, then one of the left side's own and one of the right side's.
type Row = [Id; 4];

fn vars() -> [Var; 4] {
    let mut names = Variables::default();
    std::array::from_fn(|_| names.hidden())
}

fn table(rows: &[Row], columns: &[usize]) -> Table {
    let mut table = Table::new(&columns.iter().map(|&index| vars()[index]).collect::<Vec<_>>());
    rows.iter().for_each(|row| table.push(columns.iter().map(|&index| row[index])));
    table
}

fn sorted_rows(produce: impl FnOnce(Output) -> Result) -> Vec<Vec<Id>> {
    let mut rows: Vec<Vec<Id>> = Vec::new();
    produce(&mut |chunk| {
        assert!((1..=Chunk::MAX_ROWS).contains(&chunk.rows()));
        let row = |row| chunk.columns().iter().map(|column| column[row]).collect();
        rows.extend((0..chunk.rows()).map(row));
        Ok(())
    })
    .unwrap();
    rows.sort_unstable();
    rows
}

struct OwnCellsSumToEven([Var; 4]);

impl PairFilter for OwnCellsSumToEven {
    fn vars(&self) -> &[Var] {
        &self.0
    }

    fn select(&self, pairs: &Chunk) -> Result<Vec<u32>> {
        Ok(indexes_where(
            pairs.column(2).iter().zip(pairs.column(3)).map(|(a, b)| (a + b) % 2 == 0),
        ))
    }
}

fn nested_loops(kind: Kind, is_filtered: bool, left: &[Row], right: &[Row]) -> Vec<Row> {
    let mut joined = Vec::new();
    for a in left {
        let is_compatible = |b: &&Row| (0..2).all(|i| a[i] == b[i] || a[i].max(b[i]) == UNBOUND);
        let mut partners: Vec<&Row> = right.iter().filter(is_compatible).collect();
        partners.retain(|b| !is_filtered || (a[2] + b[3]) % 2 == 0);
        if kind == Kind::Minus {
            partners.retain(|b| (0..2).any(|i| a[i] == b[i] && a[i] != UNBOUND));
        } else {
            joined.extend(partners.iter().map(|b| [0, 1, 2, 3].map(|i| a[i].min(b[i]))));
        }
        if kind != Kind::Inner && partners.is_empty() {
            joined.push(*a);
        }
    }
    joined
}

/// `spacing` decides between the bitmap and the hash table of an index.
fn random_rows(
    seed: u64,
    count: u32,
    number_column: usize,
    spacing: Id,
    unbound_share: f64,
) -> Vec<Row> {
    let mut random = fastrand::Rng::with_seed(seed);
    let row = |number| {
        let mut key = |values| {
            if random.f64() < unbound_share { UNBOUND } else { spacing * random.u32(..values) }
        };
        let mut row = [key(count.clamp(5, 300)), key(4), UNBOUND, UNBOUND];
        row[number_column] = number;
        row
    };
    (0..count).map(row).collect()
}

fn projected(rows: &[Row], width: usize) -> Vec<Vec<Id>> {
    let mut rows: Vec<Vec<Id>> = rows.iter().map(|row| row[..width].to_vec()).collect();
    rows.sort_unstable();
    rows
}

#[test]
fn every_kind_of_join_agrees_with_nested_loops_whichever_side_is_built() {
    // A small left side is built, then the smaller side, and last the left comes in blocks.
    let sizes = [(0, 9, None), (9, 0, None), (30, 30, None), (1500, 200, None), (1100, 2500, None)];
    let cases = sizes.into_iter().chain([(4500, 100, Some(1)), (2100, 2200, Some(1))]);
    let (all, filter) = (vars(), OwnCellsSumToEven(vars()));
    for (left_rows, right_rows, first_block_rows) in cases {
        let some = if left_rows < 100 { 0.3 } else { 0.01 };
        for (spacing, unbound_share) in [(1, 0.0), (1, some), (1 << 20, some)] {
            let left = random_rows(1, left_rows, 2, spacing, unbound_share);
            let right = random_rows(2, right_rows, 3, spacing, unbound_share);
            let (left_table, right_table) = (table(&left, &[0, 1, 2]), table(&right, &[3, 1, 0]));
            for (kind, is_filtered) in [
                (Kind::Inner, false),
                (Kind::Left, false),
                (Kind::Left, true),
                (Kind::Minus, false),
            ] {
                let expected = nested_loops(kind, is_filtered, &left, &right);
                // Without columns, a join only counts.
                for width in [if kind == Kind::Minus { 3 } else { 4 }, 0] {
                    let spec = JoinSpec {
                        kind,
                        left: left_table.vars().to_vec(),
                        right: right_table.vars().to_vec(),
                        output: all[..width].to_vec(),
                        condition: is_filtered.then_some(&filter as _),
                    };
                    let join = StreamJoin {
                        spec: &spec,
                        blocks: Blocks {
                            first_rows: first_block_rows.unwrap_or(1 << 21),
                            ..Blocks::of(1 << 21)
                        },
                        context: &Context::default(),
                        budget: &Budget::new(Allowance::UNLIMITED),
                        keys: &Vec::new,
                        is_right_repeatable: &|| true,
                        candidates: &|_| Candidates::NONE,
                        right: &|_, output| right_table.clone().flush(output),
                    };
                    let actual = sorted_rows(|output| {
                        join.run(&|output| left_table.clone().flush(output), 0, output).map(drop)
                    });
                    assert!(
                        actual == projected(&expected, width),
                        "{kind:?} of {left_rows} and {right_rows} rows, {width} wide"
                    );
                }
            }
        }
    }
}

#[test]
fn minus_subtracts_a_right_side_that_does_not_fit() {
    let (left, right) = (random_rows(1, 60, 2, 1, 0.0), random_rows(2, 9000, 3, 2, 0.0));
    let (left_table, right_table) = (table(&left, &[0, 1, 2]), table(&right, &[3, 1, 0]));
    let spec = JoinSpec {
        kind: Kind::Minus,
        left: left_table.vars().to_vec(),
        right: right_table.vars().to_vec(),
        output: vars()[..3].to_vec(),
        condition: None,
    };
    let join = StreamJoin {
        spec: &spec,
        blocks: Blocks::of(1 << 21),
        context: &Context::default(),
        budget: &Budget::new(Allowance::SCARCE),
        keys: &Vec::new,
        is_right_repeatable: &|| true,
        candidates: &|_| Candidates::NONE,
        right: &|_, output| right_table.clone().flush(output),
    };
    let actual = sorted_rows(|output| {
        join.run(&|output| left_table.clone().flush(output), 0, output).map(drop)
    });
    assert!((1..left.len()).contains(&actual.len()));
    assert_eq!(actual, projected(&nested_loops(Kind::Minus, false, &left, &right), 3));
}

#[test]
fn an_indexed_table_joins_like_nested_loops() {
    for spacing in [1, 1 << 20] {
        let (left, right) =
            (random_rows(1, 900, 2, spacing, 0.0), random_rows(2, 4000, 3, spacing, 0.0));
        let probing = table(&left, &[2, 0, 1]);
        let mut indexed =
            HashJoin::with_table(table(&right, &[0, 1, 3]), probing.vars(), &vars()).unwrap();
        let actual = sorted_rows(|output| {
            probing.chunks().try_for_each(|chunk| indexed.probe(&chunk, output))
        });
        assert!(actual.len() > Chunk::MAX_ROWS);
        assert!(actual == projected(&nested_loops(Kind::Inner, false, &left, &right), 4));
    }
}

#[test]
fn candidates_make_only_a_small_right_side_run_for_each_block() {
    // For each run of the right side, whether it had candidates.
    let runs = |left_rows: u32, right_rows: u32, always_prunes: bool| {
        let right = table(&random_rows(2, right_rows, 3, 1, 0.0), &[3, 1, 0]);
        let left = table(&random_rows(1, left_rows, 2, 1, 0.0), &[0, 1, 2]);
        let runs = std::cell::RefCell::new(Vec::new());
        let spec = JoinSpec::inner(left.vars(), right.vars(), &[]);
        let run_right = |candidates: Candidates, output: crate::Output| {
            runs.borrow_mut().push(!candidates.is_empty());
            right.clone().flush(output)
        };
        let join = StreamJoin {
            spec: &spec,
            blocks: Blocks { first_rows: 2000, rows: 1 << 21, always_prunes },
            context: &Context::default(),
            budget: &Budget::new(Allowance::UNLIMITED),
            keys: &Vec::new,
            is_right_repeatable: &|| true,
            candidates: &|block| Candidates::of(block, &vars()[..1]),
            right: &run_right,
        };
        join.run(&|output| left.clone().flush(output), 0, &mut |_| Ok(())).unwrap();
        runs.take()
    };
    assert_eq!(runs(1500, 1000, false), [true]);
    assert_eq!(runs(30_000, 50, false), [true, true, true]);
    assert_eq!(runs(30_000, 1000, false), [true, false]);
    assert_eq!(runs(30_000, 1000, true), [true, true, true]);
}
