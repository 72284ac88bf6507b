//! How far a chord may lie from its arc.

use glam::DVec3;

/// A chord may sag by this share of its length, which is a bend of 14°. Small holes then stay round.
const MOST_SAG: f64 = 0.03;
/// But by no less than this share of the tolerance, or specks would cost as much as whole parts.
const LEAST_SHARE: f64 = 1.0 / 32.0;
/// A triangle's middle sags a third more than its sides.
const INNER_SHARE: f64 = 0.75;

#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The greatest distance between the mesh and the surface.
    pub chord: f64,
    /// The share of the model's diagonal that the chord is.
    pub tessellation: f64,
}

impl Tolerance {
    /// For a piece of surface of this size. A model is measured by its edges, and a stray control
    /// point can pull a face a million times as far.
    pub fn at_least_for(self, extent: f64) -> Self {
        Self { chord: self.chord.max(self.tessellation * extent), ..self }
    }

    /// The sag of an arc through three points, over that which is allowed with `share` of the distance.
    pub fn excess(self, [start, middle, end]: [DVec3; 3], share: f64) -> f64 {
        let distance = self.chord * share;
        let allowed = (MOST_SAG * start.distance(end)).max(LEAST_SHARE * distance).min(distance);
        sag([start, middle, end]) / allowed
    }

    /// For an edge within a face. A cell's diagonal bends more than its sides, and is left to do so.
    pub fn is_passed_by(self, arc: [DVec3; 3]) -> bool {
        sag(arc) > INNER_SHARE * self.chord || self.excess(arc, 1.0) > 2.0
    }

    /// How many pieces that arc needs; not a whole number.
    pub fn pieces(self, [start, middle, end]: [DVec3; 3], share: f64) -> f64 {
        // Sag grows as the square of an arc's length, and its bend in proportion.
        let sag = sag([start, middle, end]) / share;
        let by_distance = (sag / self.chord).sqrt();
        let by_bend = sag / (MOST_SAG * start.distance(end)).max(f64::MIN_POSITIVE) * share;
        by_bend.min(by_distance / LEAST_SHARE.sqrt()).max(by_distance)
    }

    /// Points that are this near are one.
    pub fn slack(self) -> f64 {
        self.chord / 100.0
    }
}

/// The distance of the middle point from the chord.
fn sag([start, middle, end]: [DVec3; 3]) -> f64 {
    let chord = end - start;
    let share = (middle - start).dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE);
    middle.distance(start + chord * share.clamp(0.0, 1.0))
}
