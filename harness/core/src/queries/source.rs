//! What a name stands for: a query as it is, or queries that are made from the data.

use std::cell::OnceCell;
use std::sync::Arc;

use anstream::eprintln;
use anyhow::{Result, anyhow, ensure};
use optbench_api::{Context, Dataset, Engine, Registry};
use optbench_runs::Group;
use optbench_store::Store;
use optbench_workloads::{Features, Shapes, Walks};

use super::query::NamedQuery;
use super::template::Template;
use super::written::Written;
use crate::data::Data;

const MAX_INSTANCES: u32 = 10_000;

pub enum Source {
    Query(Box<NamedQuery>),
    Template(Template),
    Features,
    Walks(Walks),
    Shapes(Shapes),
}

/// Which instances of each template to make.
#[derive(Clone, Copy)]
pub struct Draw {
    instances: u32,
    seed: u64,
}

impl Draw {
    pub const FIRST: Self = Self { instances: 1, seed: 0 };

    pub fn new(instances: Option<u32>, seed: u64) -> Result<Self> {
        let instances = instances.unwrap_or(5);
        ensure!(
            (1..=MAX_INSTANCES).contains(&instances),
            "{instances} instances of each template are asked for; ask for 1 to {MAX_INSTANCES}"
        );
        Ok(Self { instances, seed })
    }
}

/// The data that queries are made from. It is opened only if some are.
pub struct Material {
    data: Data,
    opened: OnceCell<(Arc<Store>, Box<dyn Engine>)>,
    /// A sentence for each kind of query that it could not serve.
    pub left_out: Vec<String>,
}

impl Material {
    pub fn new(data: Data) -> Self {
        Self { data, opened: OnceCell::new(), left_out: Vec::new() }
    }

    pub fn data(&self) -> &Data {
        &self.data
    }

    fn open(&self) -> Result<&(Arc<Store>, Box<dyn Engine>)> {
        if let Some(opened) = self.opened.get() {
            return Ok(opened);
        }
        ensure!(
            !matches!(self.data, Data::Parquet(_)),
            "queries cannot be made from Parquet ranges; write them for smaller data with `optbench generate queries`"
        );
        let (store, entry) = (Arc::new(self.data.open()?), optbench_hybrid::ENTRY);
        let dataset: Arc<dyn Dataset> = store.clone();
        let engine = Registry::new([entry]).open(entry.name, &dataset, 1, &Context::default())?;
        Ok(self.opened.get_or_init(|| (store, engine)))
    }

    /// Works as [`Self::store`] does, but keeps the store open for later calls.
    pub fn opened_store(&self) -> Result<Arc<Store>> {
        Ok(self.open()?.0.clone())
    }

    pub fn store(&self) -> Result<Arc<Store>> {
        match self.opened.get() {
            Some((store, _)) => Ok(store.clone()),
            None => self.data.open().map(Arc::new),
        }
    }
}

impl Source {
    pub(super) fn of(written: Written) -> Result<Self> {
        if Template::is_one(&written.text) {
            return Template::parse(written).map(Self::Template);
        }
        let group = NamedQuery::group_in(&written.text);
        Ok(Self::Query(NamedQuery { group, ..written.parse(&written.text)? }.into()))
    }

    pub fn needs_data(&self) -> bool {
        !matches!(self, Self::Query(_))
    }

    pub fn queries(&self, material: &mut Material, draw: Draw) -> Result<Vec<NamedQuery>> {
        let parse = |query: &optbench_workloads::NamedQuery| {
            NamedQuery::parse(&query.name, &query.text, None)
        };
        let queries = match self {
            Self::Query(query) => vec![(**query).clone()],
            Self::Template(template) => {
                template.instances(&*material.open()?.1, draw.instances, draw.seed)?
            }
            Self::Walks(walks) => {
                walks.queries(&material.open()?.0).iter().map(parse).collect::<Result<_, _>>()?
            }
            Self::Shapes(shapes) => {
                let group = Some(Group::Family(shapes.to_string()));
                let queries =
                    shapes.queries(&material.open()?.0).map_err(|cause| anyhow!(cause))?;
                let in_family = |query| Ok(NamedQuery { group: group.clone(), ..parse(query)? });
                queries.iter().map(in_family).collect::<Result<_>>()?
            }
            Self::Features => {
                let Features { queries, left_out, .. } = Features::of(&material.open()?.0);
                left_out.iter().for_each(|sentence| eprintln!("{sentence}"));
                material.left_out.extend(left_out);
                let in_family = |(family, query): &(&str, _)| {
                    let group = Some(Group::Family((*family).to_owned()));
                    Ok(NamedQuery { group, ..parse(query)? })
                };
                queries.iter().map(in_family).collect::<Result<_>>()?
            }
        };
        ensure!(
            !queries.is_empty(),
            "no query can be generated; ask for at least one, on data with triples in its default graph"
        );
        Ok(queries)
    }
}
