//! Builds 3MF models of a few tags.

use crate::support::zipped;

const NAMESPACES: &str = r#"xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
    xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02"
    xmlns:b="http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02"
    xmlns:b2="http://schemas.microsoft.com/3dmanufacturing/beamlattice/balls/2020/07"
    xmlns:t="http://schemas.microsoft.com/3dmanufacturing/trianglesets/2021/07"
    xmlns:s="http://schemas.microsoft.com/3dmanufacturing/slice/2015/07"
    xmlns:mm="http://schemas.microsoft.com/3dmanufacturing/mirroring/2021/07"
    xmlns:bo="http://schemas.3mf.io/3dmanufacturing/booleanoperations/2023/07"
    xmlns:d="http://schemas.3mf.io/3dmanufacturing/displacement/2023/10"
    xmlns:v="http://schemas.3mf.io/3dmanufacturing/volumetric/2022/01"
    xmlns:x="http://example.com/vendor"
    requiredextensions="m b b2 t s mm bo d v""#;

/// The corners of the unit square in the plane z = 0, anticlockwise from the origin.
pub const CORNERS: &str = r#"<vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/>
    <vertex x="1" y="1" z="0"/><vertex x="0" y="1" z="0"/></vertices>"#;
pub const ITEM: &str = r#"<item objectid="1"/>"#;

pub fn model(resources: &str, build: &str) -> String {
    format!("<model {NAMESPACES}><resources>{resources}</resources><build>{build}</build></model>")
}

pub fn package(model: &str, others: &[(&str, &[u8])]) -> Vec<u8> {
    zipped(&[&[("3D/3dmodel.model", model.as_bytes())], others].concat())
}

/// A package that builds object 1.
pub fn built(resources: &str) -> Vec<u8> {
    package(&model(resources, ITEM), &[])
}

/// The unit square, with further attributes for the object and for its triangles: the one at the
/// lower right, and the one at the upper left.
pub fn square(id: u32, object: &str, [lower, upper]: [&str; 2]) -> String {
    format!(
        r#"<object id="{id}" {object}><mesh>{CORNERS}<triangles>
        <triangle v1="0" v2="1" v3="2" {lower}/><triangle v1="0" v2="2" v3="3" {upper}/>
        </triangles></mesh></object>"#
    )
}

pub fn plain_square(id: u32) -> String {
    square(id, "", ["", ""])
}

/// The attributes of an item or a component that moves an object along x.
pub fn moved(id: u32, x: u32) -> String {
    format!(r#"objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0""#)
}
