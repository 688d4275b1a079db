//! Intersection of sorted lists, in time bounded by the shortest.

use optbench_api::Id;

/// Appends the ids that are in all of `lists`, of which there are at least two.
#[inline]
pub(super) fn intersect(lists: &mut [&[Id]], out: &mut Vec<Id>) {
    let shortest = (0..lists.len()).min_by_key(|&index| lists[index].len()).unwrap_or(0);
    lists.swap(0, shortest);
    let Some((shortest, others)) = lists.split_first_mut() else { return };
    for &id in *shortest {
        if others.iter_mut().all(|list| seek(list, id)) {
            out.push(id);
        }
    }
}

/// Whether `id` is in `list`, from which it may drop smaller ids.
#[inline]
fn seek(list: &mut &[Id], id: Id) -> bool {
    // Comparing a short list whole has no branch to mispredict.
    if list.len() <= 16 {
        return list.iter().fold(false, |found, &other| found | (other == id));
    }
    // Galloping makes the cost logarithmic in the distance, not in the list.
    let mut reach = 8;
    while reach < list.len() && list[reach] < id {
        reach *= 4;
    }
    let skipped = list[..list.len().min(reach + 1)].partition_point(|&other| other < id);
    *list = &list[skipped..];
    list.first() == Some(&id)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_filtering() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let mut list = || {
                let share = random.f64().powi(4);
                (0..600).filter(|_| random.f64() < share).collect::<Vec<Id>>()
            };
            let [a, b, c] = [list(), list(), list()];
            let mut found = Vec::new();
            intersect(&mut [&a, &b, &c], &mut found);
            let expected: Vec<Id> =
                a.iter().copied().filter(|id| b.contains(id) && c.contains(id)).collect();
            assert_eq!(found, expected);
        }
    }
}
