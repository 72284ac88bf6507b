//! The names that flags and scene files share, and which of them exclude each other.

/// The keys of a scene file's `[camera]`.
pub(super) const CAMERA: &[&str] = &[
    "azimuth",
    "elevation",
    "roll",
    "zoom",
    "fit",
    "view",
    "turntable",
    "eye",
    "target",
    "up",
    "yaw",
    "pitch",
    "fov",
    "near",
    "far",
    "ortho",
    "window",
    "intrinsics",
    "model-camera",
    "camera",
    "viewport",
    "up-axis",
    "handedness",
];

/// The keys of `[render]`.
pub(super) const RENDER: &[&str] = &[
    "size",
    "aa",
    "background",
    "cull",
    "front-face",
    "clip-plane",
    "shading",
    "light",
    "ambient",
    "environment",
    "environment-rotation",
    "model-lights",
    "exposure",
    "tone",
    "color",
    "filter",
    "wireframe",
    "edges",
    "line-width",
    "point-size",
    "shadows",
    "ground",
    "ao",
    "animate",
    "fps",
];

/// The keys of a `[[model]]` that are also flags.
pub(super) const MODEL: &[&str] = &[
    "scale",
    "rotate",
    "rotate-axis",
    "translate",
    "crease",
    "plate",
    "mtl-colors",
    "scene",
    "variant",
    "animation",
    "time",
    "color",
];

/// Each key with those that it contradicts, and why.
const CONTRADICTIONS: &[(&str, &[&str], &str)] = &[
    ("camera", CAMERA, "a saved camera is complete"),
    (
        "model-camera",
        &["azimuth", "elevation", "view", "turntable", "eye", "target", "up", "yaw", "pitch"],
        "both place the camera",
    ),
    ("eye", &["azimuth", "elevation", "view", "turntable"], "both place the camera"),
    ("view", &["azimuth", "elevation", "turntable", "yaw", "pitch"], "both aim the camera"),
    ("yaw", &["target", "azimuth", "elevation", "turntable"], "both aim the camera"),
    ("pitch", &["target", "azimuth", "elevation", "turntable"], "both aim the camera"),
    ("view", &["fov", "intrinsics"], "views are parallel projections"),
    ("ortho", &["fov", "intrinsics"], "one is parallel and the other perspective"),
    ("fov", &["window", "intrinsics"], "both set the field of view"),
    ("window", &["intrinsics"], "both set the field of view"),
    ("environment", &["ambient"], "both give the light that comes from everywhere"),
    ("animate", &["turntable"], "both number the frames"),
    ("animate", &["time"], "one is the whole clip and the other a moment of it"),
    ("wireframe", &["edges"], "one hides the surface and the other shows it"),
];

/// Why the two keys cannot hold together, if so.
pub(super) fn contradiction(one: &str, other: &str) -> Option<&'static str> {
    if one == other || one == "viewport" || other == "viewport" {
        return None;
    }
    let holds = |key: &str, rivals: &[&str]| {
        (key == one && rivals.contains(&other)) || (key == other && rivals.contains(&one))
    };
    CONTRADICTIONS.iter().find(|(key, rivals, _)| holds(key, rivals)).map(|(.., why)| *why)
}

/// Whether a flag takes the place of a scene file's key.
pub(super) fn displaces(flag: &str, key: &str) -> bool {
    flag == key
        || contradiction(flag, key).is_some()
        || (flag == "camera" && matches!(key, "size" | "viewport"))
}

/// "unknown key", with the known one that is spelled most alike.
pub(super) fn unknown<'a>(key: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(key, other);
    let prefix = |other: &str| strsim::jaro_winkler(key, other);
    let score = |other: &str| likeness(other) + prefix(other);
    match known.into_iter().max_by(|one, other| score(one).total_cmp(&score(other))) {
        Some(nearest) => format!("unknown key \"{key}\"; the nearest known key is \"{nearest}\""),
        None => format!("unknown key \"{key}\""),
    }
}
