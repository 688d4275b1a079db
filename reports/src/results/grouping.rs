//! The one way in which samples, cells and queries are grouped.

use polars::prelude::{Column, DataFrame, PolarsResult};

/// Groups the items with equal keys. Groups are in the order of their first items, and none is
/// empty.
pub(crate) fn group_by<T: Copy, const KEYS: usize>(
    items: impl IntoIterator<Item = T>,
    key_of: impl Fn(&T) -> [String; KEYS],
) -> Vec<Vec<T>> {
    let items: Vec<T> = items.into_iter().collect();
    if items.is_empty() {
        return Vec::new();
    }
    let keys: Vec<[String; KEYS]> = items.iter().map(key_of).collect();
    let names: [String; KEYS] = std::array::from_fn(|index| index.to_string());
    let column = |index: usize| {
        Column::new(
            names[index].as_str().into(),
            keys.iter().map(|key| key[index].as_str()).collect::<Vec<_>>(),
        )
    };
    let groups = || -> PolarsResult<_> {
        let frame = DataFrame::new(items.len(), (0..KEYS).map(column).collect())?;
        let groups = frame.group_by_stable(&names)?.into_groups().as_list_chunked();
        let rows = groups.series_iter().flatten();
        rows.map(|rows| Ok(rows.idx()?.iter().flatten().map(|row| items[row as usize]).collect()))
            .collect()
    };
    groups().expect("the columns are texts of one length")
}
