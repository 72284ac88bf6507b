//! Finds the triangle corners that meet at each position.
//!
//! This is a counting sort in two rounds, so that both run in parallel and in cache: runs of
//! corners are sorted into buckets of neighbouring positions, then each bucket by position.

use rayon::prelude::*;

/// Items sorted into numbered groups, in their first order within each.
pub(super) struct Groups {
    items: Vec<u32>,
    ends: Vec<u32>,
}

impl Groups {
    fn new(
        count: usize,
        items: impl Iterator<Item = u32> + Clone,
        group_of: impl Fn(u32) -> usize,
    ) -> Self {
        let mut ends = vec![0u32; count];
        items.clone().for_each(|item| ends[group_of(item)] += 1);
        let mut total = 0;
        for end in &mut ends {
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

    fn get(&self, group: usize) -> &[u32] {
        let start = group.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.items[start as usize..self.ends[group] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.ends.len()).map(|group| self.get(group))
    }
}

pub(super) struct Rings<'a> {
    /// The position of each corner.
    sites: &'a [u32],
    site_count: usize,
    /// A bucket holds 2 to the power of this many positions.
    shift: u32,
    runs: Vec<Groups>,
}

impl<'a> Rings<'a> {
    pub fn new(sites: &'a [u32], site_count: usize) -> Self {
        let shift = (site_count >> 11).max(1 << 10).ilog2();
        let run_length = (sites.len() / 256).max(1 << 15);
        let sort_run = |start: usize| {
            let corners = start as u32..(start + run_length).min(sites.len()) as u32;
            let bucket_of = |corner: u32| (sites[corner as usize] >> shift) as usize;
            Groups::new(site_count.div_ceil(1 << shift), corners, bucket_of)
        };
        let runs = (0..sites.len()).into_par_iter().step_by(run_length).map(sort_run).collect();
        Self { sites, site_count, shift, runs }
    }

    pub fn bucket_len(&self) -> usize {
        1 << self.shift
    }

    /// The corners at each position of a bucket, in rising order.
    pub fn in_bucket(&self, bucket: usize) -> Groups {
        let first = bucket << self.shift;
        let corners = self.runs.iter().flat_map(|run| run.get(bucket)).copied();
        let count = self.bucket_len().min(self.site_count - first);
        Groups::new(count, corners, |corner| self.sites[corner as usize] as usize - first)
    }
}
