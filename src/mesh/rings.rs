//! Finds the triangle corners that meet at each position.
//!
//! This is a counting sort in two rounds, so that both run in parallel and in cache: runs of
//! corners are sorted into buckets of neighbouring positions, then each bucket by position. Most
//! positions need only sums and comparisons, which do without the second round.

use crate::parallel;

/// Items sorted into numbered groups, in their first order within each.
#[derive(Debug)]
pub(super) struct Groups {
    items: Vec<u32>,
    ends: Vec<u32>,
}

impl Groups {
    pub fn new(
        count: usize,
        items: impl Iterator<Item = u32> + Clone,
        group_of: impl Fn(u32) -> usize,
    ) -> Self {
        let mut ends = vec![0u32; count];
        items.clone().for_each(|item| ends[group_of(item)] += 1);
        let mut total = 0;
        for end in &mut ends {
            // Each count becomes its group's start, which filling the group moves on to its end.
            total += std::mem::replace(end, total);
        }
        let mut sorted = vec![0; total as usize];
        items.for_each(|item| {
            let end = &mut ends[group_of(item)];
            sorted[*end as usize] = item;
            *end += 1;
        });
        Self { items: sorted, ends }
    }

    #[inline]
    pub fn get(&self, group: usize) -> &[u32] {
        let start = group.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.items[start as usize..self.ends[group] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.ends.len()).map(|group| self.get(group))
    }
}

pub(super) struct Buckets<'a> {
    /// The position of each corner.
    sites: &'a [u32],
    site_count: usize,
    /// A bucket holds 2 to the power of this many positions.
    shift: u32,
    runs: Vec<Groups>,
}

impl<'a> Buckets<'a> {
    pub fn new(sites: &'a [u32], site_count: usize) -> Self {
        let shift = (site_count >> 11).max(1 << 10).ilog2();
        let run_length = (sites.len() / 256).max(1 << 15);
        let runs = parallel::map(parallel::ranges(sites.len(), run_length), |run| {
            let corners = run.start as u32..run.end as u32;
            let bucket_of = |corner: u32| (sites[corner as usize] >> shift) as usize;
            Groups::new(site_count.div_ceil(1 << shift), corners, bucket_of)
        });
        Self { sites, site_count, shift, runs }
    }

    pub fn bucket_len(&self) -> usize {
        1 << self.shift
    }

    pub fn get(&self, number: usize) -> Bucket<'_> {
        let first = number << self.shift;
        let runs = self.runs.iter().map(|run| run.get(number)).filter(|run| !run.is_empty());
        let len = self.bucket_len().min(self.site_count - first);
        Bucket { sites: self.sites, first, len, runs: runs.collect() }
    }
}

/// The corners of some neighbouring positions, which are numbered from zero here.
pub(super) struct Bucket<'a> {
    sites: &'a [u32],
    first: usize,
    pub len: usize,
    runs: Vec<&'a [u32]>,
}

impl Bucket<'_> {
    #[inline]
    fn site_of(&self, corner: u32) -> usize {
        self.sites[corner as usize] as usize - self.first
    }

    /// Visits each corner with its position, in rising order of corners.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(u32, usize)) {
        for run in &self.runs {
            run.iter().for_each(|corner| visit(*corner, self.site_of(*corner)));
        }
    }

    /// The corners at each position, in rising order; none at those that are `skipped`.
    pub fn rings(&self, skipped: &[bool]) -> Groups {
        let mut corners = Vec::new();
        if skipped.contains(&false) {
            self.for_each(|corner, site| {
                if !skipped[site] {
                    corners.push(corner);
                }
            });
        }
        Groups::new(self.len, corners.iter().copied(), |corner| self.site_of(corner))
    }
}
