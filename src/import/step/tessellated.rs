//! AP242's ready-made triangles.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;

use super::mesher::FaceMesh;
use super::syntax::{Entity, Value};
use crate::error::Result;

/// All faces of a solid may share one long list, which is then read once.
#[derive(Default)]
pub struct CoordinateLists(Mutex<HashMap<u64, Result<Arc<[DVec3]>>>>);

impl CoordinateLists {
    fn of(&self, face: &Entity) -> Result<Arc<[DVec3]>> {
        let id = face.field(1).id().ok_or_else(|| face.fault("has no coordinates"))?;
        let mut lists = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        lists.entry(id).or_insert_with(|| vectors(&face.child(1)?, 2).map(Arc::from)).clone()
    }
}

pub fn read(face: &Entity, lists: &CoordinateLists) -> Result<FaceMesh> {
    // A face has a link to its exact shape before these fields, and a surface set has none.
    let first = if face.kind().ends_with("FACE") { 5 } else { 4 };
    let coordinates = lists.of(face)?;
    let chosen = indices(face, face.field(first), coordinates.len())?;
    let positions: Vec<DVec3> = match chosen[..] {
        [] => coordinates.to_vec(),
        _ => chosen.iter().map(|at| coordinates[*at as usize]).collect(),
    };
    face.file.budget.spend(positions.len())?;
    let mut normals = vectors(face, 3)?;
    if normals.len() != positions.len() {
        normals = vec![if let [only] = normals[..] { only } else { DVec3::ZERO }; positions.len()];
    }

    // A plain triangle is a strip of one.
    let mut triangles = Vec::new();
    for strip in face.field(first + 1).items() {
        for (step, &[a, b, c]) in indices(face, strip, positions.len())?.array_windows().enumerate()
        {
            triangles.push(if step % 2 == 0 { [a, b, c] } else { [b, a, c] });
        }
    }
    for fan in face.field(first + 2).items() {
        let fan = indices(face, fan, positions.len())?;
        triangles.extend(fan.array_windows().skip(1).map(|&[b, c]| [fan[0], b, c]));
    }
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    Ok(FaceMesh { positions, normals, triangles })
}

fn vectors(entity: &Entity, place: usize) -> Result<Vec<DVec3>> {
    let vector = |value: &Value| Some(DVec3::from(<[f64; 3]>::try_from(value.numbers()?).ok()?));
    let all: Option<Vec<DVec3>> = entity.field(place).items().iter().map(vector).collect();
    all.ok_or_else(|| entity.fault("has a vector that is not three numbers"))
}

/// They count from 1 in the file.
fn indices(face: &Entity, list: &Value, count: usize) -> Result<Vec<u32>> {
    let index =
        |value: &Value| (value.number()? as u32).checked_sub(1).filter(|it| (*it as usize) < count);
    let all: Option<Vec<u32>> = list.items().iter().map(index).collect();
    all.ok_or_else(|| face.fault("has an index that is out of range"))
}
