//! Buffer views that `EXT_meshopt_compression` or `KHR_meshopt_compression` has packed.

use gltf_json::buffer::View;
use serde_json::Value;

use crate::error::Result;

pub(super) const EXTENSIONS: [&str; 2] = ["KHR_meshopt_compression", "EXT_meshopt_compression"];

/// The name and the content of a view's extension, if it is packed.
pub(super) fn packing(view: &View) -> Option<(&'static str, &Value)> {
    let extensions = &view.extensions.as_ref()?.others;
    EXTENSIONS.into_iter().find_map(|name| Some((name, extensions.get(name)?)))
}

/// `count` elements of `stride` bytes.
#[cfg(feature = "meshopt")]
pub(super) fn decode(bytes: &[u8], count: usize, stride: usize, how: &Value) -> Result<Vec<u8>> {
    use meshoptimizer_rs::{Limits, Workspace, codec};

    use crate::import::decoder::{damaged, guarded};

    guarded("meshopt", || {
        // The caller has applied the limit.
        let workspace = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
        let decoded = match how["mode"].as_str() {
            Some("ATTRIBUTES") => codec::decode_vertex_buffer(count, stride, bytes, workspace),
            Some("TRIANGLES") => codec::decode_index_buffer(count, stride, bytes, workspace),
            Some("INDICES") => codec::decode_index_sequence(count, stride, bytes, workspace),
            _ => return Err(damaged("meshopt", "the mode is unknown")),
        };
        let mut decoded = decoded.map_err(|error| damaged("meshopt", error))?;
        let filter = match how["filter"].as_str() {
            None | Some("NONE") => return Ok(decoded),
            Some("OCTAHEDRAL") => codec::decode_filter_oct,
            Some("QUATERNION") => codec::decode_filter_quat,
            Some("EXPONENTIAL") => codec::decode_filter_exp,
            Some("COLOR") => codec::decode_filter_color,
            Some(_) => return Err(damaged("meshopt", "the filter is unknown")),
        };
        filter(&mut decoded, count, stride, workspace)
            .map_err(|error| damaged("meshopt", error))?;
        Ok(decoded)
    })
}

#[cfg(not(feature = "meshopt"))]
pub(super) fn decode(_: &[u8], _: usize, _: usize, _: &Value) -> Result<Vec<u8>> {
    crate::import::decoder::left_out("meshopt compression", "meshopt")
}
