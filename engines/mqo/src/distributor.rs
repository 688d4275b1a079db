//! The sink that hands a rewritten query's rows to its members (Section III-C).

use foldhash::HashMap;
use optbench_api::term::View;
use optbench_api::{Chunk, Decoder, Error, Id, Result, Sink, TermTexts, UNBOUND};
use optbench_eval::{Executor, KeyTable, Picker, Table, Terms, indexes_where};
use optbench_store::Dictionary;
use oxrdf::TermRef;

use crate::output::Stopwatch;
use crate::rewrite::{Recipient, TAG};

/// Where a part's rows go.
pub(crate) struct Route<'a> {
    pub query: usize,
    /// The table that collects the rows. If this is `None`, they stream to the query's sink.
    pub materialised: Option<(&'a Executor<'a>, Table)>,
}

/// A [`Recipient`], by the places of the host's columns.
struct Places {
    columns: Vec<Option<usize>>,
    marker: Option<usize>,
    /// The columns that tell its rows apart, and the rows that it has been given.
    delivered: Option<(Vec<usize>, KeyTable)>,
}

pub(crate) struct Distributor<'a, 'r, 's> {
    members: &'a [Recipient],
    is_tagged: bool,
    routes: &'a mut [Route<'r>],
    sinks: &'a mut [&'s mut dyn Sink],
    stopwatch: &'a Stopwatch,
    places: Vec<Places>,
    tag_column: Option<usize>,
    /// The member that each of the host's ids for a tag stands for.
    tags: HashMap<Id, Option<usize>>,
    /// Numbers the terms of a host that sends no ids.
    terms: Terms<'static>,
    picker: Picker,
    texts: TermTexts,
}

impl<'a, 'r, 's> Distributor<'a, 'r, 's> {
    pub fn new(
        members: &'a [Recipient],
        is_tagged: bool,
        routes: &'a mut [Route<'r>],
        sinks: &'a mut [&'s mut dyn Sink],
        stopwatch: &'a Stopwatch,
    ) -> Self {
        Self {
            members,
            is_tagged,
            routes,
            sinks,
            stopwatch,
            places: Vec::new(),
            tag_column: None,
            tags: HashMap::default(),
            terms: Terms::new(Dictionary::EMPTY),
            picker: Picker::default(),
            texts: TermTexts::default(),
        }
    }

    /// Returns the member that a tag names, or `None` for a row that matched no member.
    fn member_tagged(&self, tag: Option<TermRef>) -> Result<Option<usize>> {
        let Some(tag) = tag else { return Ok(None) };
        let number = match tag {
            TermRef::Literal(literal) => literal.value().parse::<usize>().ok(),
            _ => None,
        };
        match number {
            Some(number) if number < self.members.len() => Ok(Some(number)),
            _ => Err(Error::Failed(format!("the host gave the tag {tag}, which no query has"))),
        }
    }

    fn distribute_row(&mut self, cells: &[Option<TermRef>]) -> Result {
        if let Some(column) = self.tag_column {
            let member = self.member_tagged(cells[column])?;
            return member.map_or(Ok(()), |member| self.deliver_row(member, cells));
        }
        for member in 0..self.members.len() {
            let Places { marker, delivered, .. } = &mut self.places[member];
            if marker.is_some_and(|column| cells[column].is_none()) {
                continue;
            }
            if let Some((identity, seen)) = delivered {
                let id =
                    |&column: &usize| cells[column].map_or(UNBOUND, |term| self.terms.intern(term));
                let ids: Vec<Id> = identity.iter().map(id).collect();
                if seen.first_seen(&ids.chunks(1).collect::<Vec<_>>(), 1).is_empty() {
                    continue;
                }
            }
            self.deliver_row(member, cells)?;
        }
        Ok(())
    }

    fn deliver_row(&mut self, member: usize, cells: &[Option<TermRef>]) -> Result {
        let row = self.places[member].columns.iter().map(|column| cells[(*column)?]);
        match &mut self.routes[self.members[member].part] {
            Route { query, materialised: None } => self.sinks[*query].row(&row.collect::<Vec<_>>()),
            Route { materialised: Some((executor, table)), .. } => {
                table.push(
                    row.map(|cell| cell.map_or(UNBOUND, |term| executor.terms().intern(term))),
                );
                Ok(())
            }
        }
    }

    fn distribute_chunk(&mut self, chunk: &Chunk, decoder: &dyn Decoder) -> Result {
        let rows_of_members = match self.tag_column {
            Some(column) => self.rows_by_tag(chunk.column(column), decoder)?,
            None => (0..self.members.len()).map(|member| self.new_matches(member, chunk)).collect(),
        };
        for (member, rows) in rows_of_members.iter().enumerate() {
            if !rows.is_empty() {
                self.deliver_chunk(member, chunk, rows, decoder)?;
            }
        }
        Ok(())
    }

    fn rows_by_tag(&mut self, tags: &[Id], decoder: &dyn Decoder) -> Result<Vec<Vec<u32>>> {
        let (mut rows, mut next) = (vec![Vec::new(); self.members.len()], 0);
        for run in tags.chunk_by(|a, b| a == b) {
            if !self.tags.contains_key(&run[0]) {
                self.texts.fill(&Chunk::new([run], 1), decoder);
                let tag = View::of(self.texts.get(0));
                let member = self.member_tagged(tag.as_ref().map(View::as_term))?;
                self.tags.insert(run[0], member);
            }
            if let Some(member) = self.tags[&run[0]] {
                rows[member].extend(next..next + run.len() as u32);
            }
            next += run.len() as u32;
        }
        Ok(rows)
    }

    /// The rows in which a member's OPTIONAL matched, but for those that it has been given.
    fn new_matches(&mut self, member: usize, chunk: &Chunk) -> Vec<u32> {
        let Places { marker, delivered, .. } = &mut self.places[member];
        let matches = match marker {
            Some(column) => indexes_where(chunk.column(*column).iter().map(|&id| id != UNBOUND)),
            None => (0..chunk.rows() as u32).collect(),
        };
        let Some((identity, seen)) = delivered else { return matches };
        let keys = self.picker.pick(identity.iter().map(|&column| chunk.column(column)), &matches);
        let new = seen.first_seen(keys.columns(), matches.len());
        new.into_iter().map(|index| matches[index as usize]).collect()
    }

    fn deliver_chunk(
        &mut self,
        member: usize,
        chunk: &Chunk,
        rows: &[u32],
        decoder: &dyn Decoder,
    ) -> Result {
        let columns = self.places[member]
            .columns
            .iter()
            .map(|column| column.map_or(Chunk::UNBOUND_COLUMN, |column| chunk.column(column)));
        let picked = if rows.len() == chunk.rows() {
            Chunk::new(columns, rows.len())
        } else {
            self.picker.pick(columns, rows)
        };
        match &mut self.routes[self.members[member].part] {
            Route { query, materialised: None } => {
                return self.sinks[*query].chunk(&picked, decoder);
            }
            Route { materialised: Some((_, table)), .. } if picked.columns().is_empty() => {
                table.append(&picked)
            }
            // A host's ids mean nothing elsewhere.
            Route { materialised: Some((executor, table)), .. } => {
                self.texts.fill(&picked, decoder);
                for row in 0..picked.rows() {
                    table.push((0..picked.columns().len()).map(|column| {
                        executor.terms().intern_text(self.texts.get(column * picked.rows() + row))
                    }));
                }
            }
        }
        Ok(())
    }
}

impl Sink for Distributor<'_, '_, '_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        let find = |name: &str| {
            let place = columns.iter().position(|column| *column == name);
            place
                .ok_or_else(|| Error::Failed(format!("the host's answer lacks the column ?{name}")))
        };
        self.tag_column = self.is_tagged.then(|| find(TAG)).transpose()?;
        for Recipient { columns, marker, identity, .. } in self.members {
            let all = |names: &Vec<String>| names.iter().map(|name| find(name)).collect();
            let identity: Option<Vec<usize>> = identity.as_ref().map(all).transpose()?;
            self.places.push(Places {
                columns: columns.iter().map(|name| find(name.as_ref()?).ok()).collect(),
                marker: marker.as_deref().map(find).transpose()?,
                delivered: identity
                    .map(|identity| (identity.clone(), KeyTable::new(identity.len()))),
            });
        }
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.stopwatch.time_row(|| self.distribute_row(cells))
    }

    fn takes_ids(&self) -> bool {
        true
    }

    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        self.stopwatch.time(|| self.distribute_chunk(chunk, decoder))
    }
}
