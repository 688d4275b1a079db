//! Intersection of sorted lists, in time bounded by the shortest.

use optbench_api::Id;

/// Once one list is this many times as long as the other, galloping beats a linear merge.
const GALLOPING_RATIO: usize = 16;

/// Which fast inner loops are used. Everything is on by default, and
/// only an ablation switches something off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels {
    /// If this is off, the first pattern is expanded and the others are tested, as binary joins do.
    pub intersecting: bool,
    pub galloping: bool,
    /// This has an effect only on a processor with AVX2.
    pub simd: bool,
    /// Whether an id that repeats within a chunk is decoded only once.
    pub reusing_texts: bool,
}

impl Default for Kernels {
    fn default() -> Self {
        Self { intersecting: true, galloping: true, simd: true, reusing_texts: true }
    }
}

impl Kernels {
    /// Appends the ids that are in all of `lists`, of which there are at least two.
    #[inline]
    pub(super) fn intersect(self, lists: &mut [&[Id]], out: &mut Vec<Id>) {
        if !self.intersecting {
            let is_in_all = |id: &&Id| lists[1..].iter().all(|list| list.binary_search(id).is_ok());
            return out.extend(lists[0].iter().filter(is_in_all));
        }
        if let [a, b] = *lists {
            return self.pair(a, b, out);
        }
        lists.sort_unstable_by_key(|list| list.len());
        let start = out.len();
        self.pair(lists[0], lists[1], out);
        for list in &lists[2..] {
            let so_far = out.split_off(start);
            self.pair(&so_far, list, out);
        }
    }

    #[inline]
    fn pair(self, a: &[Id], b: &[Id], out: &mut Vec<Id>) {
        let (short, mut long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        if long.len() == 1 {
            return out.extend(short.iter().filter(|id| long.contains(id)));
        }
        if self.galloping && long.len() > GALLOPING_RATIO * short.len().max(2) {
            return out.extend(short.iter().filter(|&&id| gallop(&mut long, id)));
        }
        #[cfg(target_arch = "x86_64")]
        if self.simd && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2, which is all that the function requires.
            return unsafe { merge_blocks(short, long, out) };
        }
        merge(short, long, out)
    }
}

/// Whether `id` is in `list`, from which it drops the smaller ids. The cost is logarithmic in
/// their number, not in the list.
#[inline]
fn gallop(list: &mut &[Id], id: Id) -> bool {
    let mut reach = 8;
    while reach < list.len() && list[reach] < id {
        reach *= 4;
    }
    let skipped = list[..list.len().min(reach + 1)].partition_point(|&other| other < id);
    *list = &list[skipped..];
    list.first() == Some(&id)
}

fn merge(mut a: &[Id], mut b: &[Id], out: &mut Vec<Id>) {
    while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
        if x == y {
            out.push(x);
        }
        (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
    }
}

/// A merge that compares eight ids with eight at once. Most lists are shorter than that, and
/// take one round with no branch on their lengths.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn merge_blocks(mut a: &[Id], mut b: &[Id], out: &mut Vec<Id>) {
    use std::arch::x86_64::*;
    const LANES: usize = 8;
    let load = |block: &[Id]| {
        let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        let is_inside = _mm256_cmpgt_epi32(_mm256_set1_epi32(block.len() as i32), lanes);
        // SAFETY: a masked load touches only the lanes that its mask selects, which are the block's.
        unsafe { _mm256_maskload_epi32(block.as_ptr().cast(), is_inside) }
    };
    while !a.is_empty() && !b.is_empty() {
        let (xs, ys) = (&a[..a.len().min(LANES)], &b[..b.len().min(LANES)]);
        let (ids, others, last) = (load(xs), load(ys), _mm256_set1_epi32(ys.len() as i32 - 1));
        let equal = (0..LANES as i32).fold(_mm256_setzero_si256(), |equal, lane| {
            let lane = _mm256_min_epi32(_mm256_set1_epi32(lane), last);
            let other = _mm256_permutevar8x32_epi32(others, lane);
            _mm256_or_si256(equal, _mm256_cmpeq_epi32(ids, other))
        });
        let mut found = _mm256_movemask_ps(_mm256_castsi256_ps(equal)) & ((1 << xs.len()) - 1);
        while found != 0 {
            out.push(xs[found.trailing_zeros() as usize]);
            found &= found - 1;
        }
        let (x, y) = (xs[xs.len() - 1], ys[ys.len() - 1]);
        (a, b) = (&a[xs.len() * usize::from(x <= y)..], &b[ys.len() * usize::from(y <= x)..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kernel_agrees_with_filtering() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..2000 {
            let mut list = || {
                let share = random.f64().powi(4);
                (0..[12, 600][round % 2]).filter(|_| random.f64() < share).collect::<Vec<Id>>()
            };
            let lists = [list(), list(), list()];
            let mut lists: Vec<&[Id]> = lists.iter().map(Vec::as_slice).collect();
            lists.truncate(random.usize(2..=3));
            let mut expected = vec![7];
            expected
                .extend(lists[0].iter().filter(|id| lists.iter().all(|list| list.contains(id))));
            for switches in 0..8 {
                let [intersecting, galloping, simd] = [1, 2, 4].map(|bit| switches & bit != 0);
                let mut found = vec![7];
                Kernels { intersecting, galloping, simd, ..Kernels::default() }
                    .intersect(&mut lists, &mut found);
                assert_eq!(found, expected, "{lists:?} with switches {switches}");
            }
        }
    }
}
