//! From the loose segments of a cut to polygons with holes.

use glam::DVec2;

/// With more loose ends than this, each chain is closed by itself, since pairing costs the square.
const MOST_BRIDGED_ENDS: usize = 1024;
/// Whether one loop lies in another is put to the vote of this many of its points.
const VOTES: usize = 5;

/// An end of a segment: twice the segment's number, plus 1 for its head.
pub type End = usize;

pub struct Loop {
    /// The ends that are its corners.
    pub corners: Vec<End>,
    /// Positive if most of its segments run counter-clockwise.
    pub area: f64,
    /// Whether all of them run the same way.
    is_consistent: bool,
    low: DVec2,
    high: DVec2,
}

pub struct Polygon {
    pub outer: Loop,
    pub holes: Vec<Loop>,
}

/// `points` has the place of each [`End`].
pub fn polygons(points: &[DVec2]) -> Vec<Polygon> {
    let mut loops = chain(points, &partners(points));
    loops.retain(|it| it.area != 0.0);
    loops.sort_by(|one, other| other.area.abs().total_cmp(&one.area.abs()));

    // For each loop, the solid one that it is a hole in.
    let mut hosts: Vec<Option<usize>> = Vec::with_capacity(loops.len());
    for (number, inner) in loops.iter().enumerate() {
        let parent = loops[..number].iter().rposition(|outer| outer.surrounds(inner, points));
        let is_host =
            |parent: &usize| hosts[*parent].is_none() && inner.is_hole_in(&loops[*parent]);
        hosts.push(parent.filter(is_host));
    }
    let mut polygons: Vec<Option<Polygon>> = Vec::with_capacity(loops.len());
    for (own, host) in loops.into_iter().zip(hosts) {
        match host.and_then(|host| polygons[host].as_mut()) {
            Some(polygon) => {
                polygon.holes.push(own);
                polygons.push(None);
            }
            None => polygons.push(Some(Polygon { outer: own, holes: Vec::new() })),
        }
    }
    polygons.into_iter().flatten().collect()
}

/// For each end, the one that it is joined to: at the same place, or else across a crack.
fn partners(points: &[DVec2]) -> Vec<Option<End>> {
    // Adding zero makes −0 equal to 0.
    let place = |end: End| (points[end] + 0.0).to_array().map(f64::to_bits);
    let mut ends: Vec<End> = (0..points.len()).collect();
    ends.sort_unstable_by_key(|end| (place(*end), end % 2, *end));
    let mut partners = vec![None; points.len()];
    let mut loose = Vec::new();
    for mut together in ends.chunk_by(|one, other| place(*one) == place(*other)) {
        // Tails are sorted before heads, so this joins a head to a tail wherever it can.
        while let [first, between @ .., last] = together {
            partners[*first] = Some(*last);
            partners[*last] = Some(*first);
            together = between;
        }
        loose.extend(together);
    }
    if loose.len() <= MOST_BRIDGED_ENDS {
        bridge(&loose, points, &mut partners);
    }
    partners
}

/// The narrowest gaps first.
fn bridge(loose: &[End], points: &[DVec2], partners: &mut [Option<End>]) {
    let mut gaps = Vec::new();
    for (number, &one) in loose.iter().enumerate() {
        for &other in &loose[..number] {
            gaps.push((points[one].distance_squared(points[other]), one, other));
        }
    }
    gaps.sort_by(|one, other| one.0.total_cmp(&other.0));
    for (_, one, other) in gaps {
        if partners[one].is_none() && partners[other].is_none() {
            partners[one] = Some(other);
            partners[other] = Some(one);
        }
    }
}

fn chain(points: &[DVec2], partners: &[Option<End>]) -> Vec<Loop> {
    let mut is_taken = vec![false; points.len() / 2];
    let mut loops = Vec::new();
    // A chain that stays open has to be walked from one of its ends.
    let loose = (0..points.len()).filter(|end| partners[*end].is_none());
    for start in loose.chain(0..points.len()) {
        let mut corners: Vec<End> = Vec::new();
        // The length that was walked from tail to head, and the other way.
        let mut lengths = [0.0; 2];
        let mut next = Some(start);
        while let Some(from) = next.filter(|from| !is_taken[from / 2]) {
            let to = from ^ 1;
            is_taken[from / 2] = true;
            lengths[from % 2] += points[from].distance(points[to]);
            if corners.last().is_none_or(|last| points[*last] != points[from]) {
                corners.push(from);
            }
            corners.push(to);
            next = partners[to];
        }
        if lengths[1] > lengths[0] {
            corners.reverse();
        }
        if corners.len() >= 3 {
            loops.push(Loop::new(corners, lengths.contains(&0.0), points));
        }
    }
    loops
}

impl Loop {
    fn new(corners: Vec<End>, is_consistent: bool, points: &[DVec2]) -> Self {
        let first = points[corners[0]];
        let mut area = 0.0;
        let mut low = first;
        let mut high = first;
        for pair in corners.windows(2) {
            area += (points[pair[0]] - first).perp_dot(points[pair[1]] - first) / 2.0;
            low = low.min(points[pair[1]]);
            high = high.max(points[pair[1]]);
        }
        Self { corners, area, is_consistent, low, high }
    }

    /// A loop that runs as the one around it does is a solid within a solid.
    fn is_hole_in(&self, outer: &Self) -> bool {
        !(self.is_consistent && outer.is_consistent) || (self.area > 0.0) != (outer.area > 0.0)
    }

    fn surrounds(&self, inner: &Self, points: &[DVec2]) -> bool {
        if !(self.low.cmple(inner.low).all() && inner.high.cmple(self.high).all()) {
            return false;
        }
        let voter = |vote: usize| points[inner.corners[vote * inner.corners.len() / VOTES]];
        2 * (0..VOTES).filter(|vote| self.contains(voter(*vote), points)).count() > VOTES
    }

    /// By the number of sides that a ray to the right crosses.
    fn contains(&self, point: DVec2, points: &[DVec2]) -> bool {
        let mut is_inside = false;
        let mut from = points[self.corners[self.corners.len() - 1]];
        for to in self.corners.iter().map(|corner| points[*corner]) {
            if (from.y > point.y) != (to.y > point.y) {
                is_inside ^= ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y);
            }
            from = to;
        }
        is_inside
    }
}
