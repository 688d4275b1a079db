//! The tables and figures that need no clock.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use optbench_api::{Context, Dataset, Discard, Query, Registry};
use optbench_reports::{Axis, Block, Facts, Figure, Panel, Point, Series, Table, Unit, count};
use optbench_store::{Store, Tolerance};

use crate::data::Data;
use crate::{analyze, pictures, queries};

pub(super) fn gather(
    facts: &Facts,
    tolerance: Tolerance,
    registry: &Registry,
) -> Result<Vec<Block>> {
    let open = |data: &String| Data::parse(&[data.into()], tolerance)?.open_file();
    Ok(match facts {
        Facts::Sizes(data) => vec![sizes(data, &open(data)?)],
        Facts::Selectivities(data) => vec![selectivities(data, &open(data)?)],
        Facts::Usage { log, data } => {
            let store = data.as_ref().map(open).transpose()?;
            analyze::analyze(
                &[log.into()],
                &Default::default(),
                store.as_ref().map(|store| (store, Duration::from_secs(10))),
            )?
            .blocks
        }
        Facts::Plans { engine, data, query } => {
            let (dataset, context): (Arc<dyn Dataset>, _) =
                (Arc::new(open(data)?), Context::explaining());
            let engine = registry.open(engine, &dataset, 1, &Context::default())?;
            for query in queries::load(Path::new(query), &Default::default())? {
                engine.execute(
                    &Query::new(query.text.text, query.text.base_iri),
                    &context,
                    &mut Discard,
                )?;
            }
            let mut sections = context.finish().sections;
            sections.retain(|section| section.diagram.is_some());
            let picture = |(number, section): (usize, &[_])| Block::Picture {
                stem: (number + 1).to_string(),
                svg: pictures::draw_plans(section),
            };
            sections.chunks(1).take(2).enumerate().map(picture).collect()
        }
    })
}

fn sizes(name: &str, store: &Store) -> Block {
    let (dictionary, graph) = (store.dictionary(), store.default_graph());
    // One bit for being a subject, and one for being an object.
    let mut roles = vec![0u8; dictionary.terms() as usize];
    for predicate in graph.predicates() {
        predicate.forward.keys().iter().for_each(|&id| roles[id as usize] |= 1);
        predicate.backward.keys().iter().for_each(|&id| roles[id as usize] |= 2);
    }
    let nodes = |mask: u8| roles.iter().filter(|&&role| role & mask != 0).count() as u64;
    let literals = (0..dictionary.terms())
        .filter(|&id| roles[id as usize] != 0 && dictionary.sigil(id) == b'"')
        .count() as u64;
    let numbers = [
        graph.triples(),
        nodes(3) - literals,
        graph.predicates().len() as u64,
        literals,
        nodes(1),
        nodes(2),
    ];
    let name = Path::new(name).file_name().unwrap_or_default().to_string_lossy().into_owned();
    let header = ["data", "triples", "entities", "predicates", "literals", "subjects", "objects"];
    Block::Table(Table::new(
        "table",
        "Sizes",
        header,
        [[name].into_iter().chain(numbers.map(count)).collect()],
    ))
}

fn selectivities(name: &str, store: &Store) -> Block {
    let graph = store.default_graph();
    let mut sizes: Vec<usize> =
        graph.predicates().map(|predicate| predicate.forward.values().len()).collect();
    sizes.sort_unstable();
    let points = (1..).zip(sizes).map(|(rank, size)| {
        Point::new(f64::from(rank), 100.0 * size as f64 / graph.triples() as f64)
    });
    let panel = Panel {
        x: Axis::linear("predicates, from the rarest", Unit::Count),
        y: Axis::log("share of the triples", Unit::Percent),
        series: vec![Series { name: String::new(), style: 3, points: points.collect() }],
        ..Panel::default()
    };
    Block::Figure(Figure::of_one(
        "figure",
        format!("The selectivity of each predicate in {name}"),
        panel,
    ))
}
