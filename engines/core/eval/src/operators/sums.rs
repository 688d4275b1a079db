//! SUM and AVG for all groups at once.

use optbench_api::{Error, Id, Result, UNBOUND};

use super::members::Members;
use crate::Terms;
use crate::expression::{Typed, intern_number};
use crate::value::{Datum, Number, Outcome, Packed, Packing, unless_type_error};

/// A sum, and the number of its terms. `None` after an error.
type Total = Option<(Number, u64)>;

/// Values of the first packed kind that comes are added as plain numbers, and all others by SPARQL's rules.
#[derive(Default)]
pub(super) struct Sums {
    kind: Option<Packing>,
    /// For each group, the sum's units or the bits of its double, and the number of its terms.
    packed: Vec<(i64, u64)>,
    /// This stays empty until a value cannot be added in packed form.
    totals: Vec<Total>,
}

impl Sums {
    pub fn grow(&mut self, groups: usize) {
        self.packed.resize(groups, (0, 0));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.packed[..]) + size_of_val(&self.totals[..])
    }

    fn total(&mut self, group: usize) -> &mut Total {
        self.totals.resize(self.packed.len(), Some((Number::Integer(0), 0)));
        &mut self.totals[group]
    }

    /// Adds `value`, multiplied by `times`, to a group's sum.
    pub fn add(&mut self, group: usize, value: &Datum, times: u64) -> Result {
        match value.number() {
            Ok(number) if times > 1 => {
                let product = number.multiply(&Number::Integer(signed(times)?));
                add_to(self.total(group), product.as_ref().map_err(|failure| *failure), times)
            }
            Ok(number) => self
                .add_packed(group, Packed::of(value), 1)
                .map_or_else(|| add_to(self.total(group), Ok(number), 1), Ok),
            failure => add_to(self.total(group), failure, times),
        }
    }

    /// Adds the values if they are numbers, and returns whether it did.
    pub fn add_typed(&mut self, members: Members, values: &Typed) -> Result<bool> {
        if let Some(sum) = members.groups.is_none().then(|| values.sum(members.weights)).flatten() {
            return add_to(self.total(0), Ok(&sum), members.total_weight()).map(|()| true);
        }
        let Some(numbers) = values.packed_numbers() else { return Ok(false) };
        for (row, value) in numbers.enumerate() {
            let (group, times) = (members.group(row), members.weight(row));
            if times > 1 || self.add_packed(group, value, 1).is_none() {
                self.add(group, &value.number().map_or(Datum::Error, Datum::Number), times)?;
            }
        }
        Ok(true)
    }

    /// Adds a partial sum of `terms` values, unless it has another kind or overflows.
    #[inline]
    fn add_packed(&mut self, group: usize, part: Packed, terms: u64) -> Option<()> {
        if !part.kind.is_number() || *self.kind.get_or_insert(part.kind) != part.kind {
            return None;
        }
        let (sum, count) = &mut self.packed[group];
        *sum = if *count == 0 { part.bits } else { part.plus(*sum)? };
        *count += terms;
        Some(())
    }

    /// Merges another thread's sums. `groups` maps its groups to the groups of these sums.
    pub fn merge(&mut self, other: Self, groups: &[u32]) -> Result {
        for (&group, &(bits, count)) in groups.iter().zip(&other.packed) {
            if let Some(part) = other.kind.filter(|_| count > 0).map(|kind| Packed { kind, bits })
                && self.add_packed(group as usize, part, count).is_none()
                && let Some(sum) = part.number()
            {
                add_to(self.total(group as usize), Ok(&sum), count)?;
            }
        }
        for (&group, total) in groups.iter().zip(other.totals) {
            match total {
                Some((sum, count)) => add_to(self.total(group as usize), Ok(&sum), count)?,
                None => *self.total(group as usize) = None,
            }
        }
        Ok(())
    }

    /// Each group's sum, or its average.
    pub fn finish(self, average: bool, terms: &Terms) -> Result<Vec<Id>> {
        let mut totals = self.totals.into_iter();
        let result = |(bits, count): (i64, u64)| {
            let mut total = totals.next().unwrap_or(Some((Number::Integer(0), 0)));
            let packed =
                self.kind.filter(|_| count > 0).and_then(|kind| Packed { kind, bits }.number());
            packed.map(|sum| add_to(&mut total, Ok(&sum), count)).transpose()?;
            Ok(match total {
                None => UNBOUND,
                Some((sum, count)) if average && count > 0 => {
                    intern_number(&sum.divide(&Number::Integer(signed(count)?))?, terms)
                }
                Some((sum, _)) => intern_number(&sum, terms),
            })
        };
        self.packed.into_iter().map(result).collect()
    }
}

pub(super) fn signed(count: u64) -> Result<i64> {
    count.try_into().map_err(|_| Error::Unsupported("a group has more than 2^63 rows".into()))
}

/// Adds a partial sum of `terms` values.
fn add_to(total: &mut Total, part: Outcome<&Number>, terms: u64) -> Result {
    if let Some((sum, count)) = total {
        match unless_type_error(part.and_then(|part| sum.add(part)))? {
            Some(added) => {
                *sum = added;
                *count = count.saturating_add(terms);
            }
            None => *total = None,
        }
    }
    Ok(())
}
