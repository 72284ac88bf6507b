//! The keys about the camera.

use super::key::{Form, Key, NamedFile, Prepared, Repeat, Rivals, Role};
use crate::error::{Error, ErrorKind, Result};
use crate::scene::{Fit, Handedness, Lens, UpAxis, View, Viewport};
use crate::scene_file::SavedCamera;
use crate::scene_file::values::{self, number, set, set_some, vector};

/// As many as four digits can number.
const MAX_TURNTABLE_FRAMES: u32 = 10_000;

const BOTH_PLACE: &str = "both place the camera";
const BOTH_AIM: &str = "both aim the camera";
const BOTH_SET_THE_FIELD: &str = "both set the field of view";
const NOT_FIRST_PERSON: Rivals = Rivals(&["target", "azimuth", "elevation", "turntable"], BOTH_AIM);

pub(super) const KEYS: &[Key] = &[
    Key::camera("azimuth", Form::Number("DEGREES"))
        .help("Orbit: 0 looks from the front, 90 from +X")
        .sets(|to, text| set_some(&mut to.camera.azimuth, number(text))),
    Key::camera("elevation", Form::Number("DEGREES"))
        .help("Orbit: 90 looks from above")
        .sets(|to, text| set_some(&mut to.camera.elevation, number(text))),
    Key::camera("roll", Form::Number("DEGREES"))
        .help("Twist about the view axis")
        .sets(|to, text| set_some(&mut to.camera.roll, number(text))),
    Key::camera("zoom", Form::Number("Z"))
        .help("Magnify about the middle of the picture")
        .sets(|to, text| set_some(&mut to.camera.zoom, number(text))),
    Key::camera("margin", Form::Number("PERCENT"))
        .help("The share that framing leaves free on each side [default: 5]")
        .sets(|to, text| set_some(&mut to.camera.margin, number(text))),
    Key::camera("fit", Form::Words(Fit::WORDS))
        .help("Frame without far strays, or everything [default: subject]")
        .sets(|to, text| set_some(&mut to.camera.fit, text.parse())),
    Key::camera("view", Form::Words(View::WORDS))
        .help("Orthographic view; a comma list gives several")
        .repeat(Repeat::Joins)
        .contradicts(&[
            Rivals(&["azimuth", "elevation", "turntable", "yaw", "pitch"], BOTH_AIM),
            Rivals(&["fov", "intrinsics"], "views are parallel projections"),
        ])
        .sets(|to, text| set(&mut to.camera.views, values::views(text))),
    Key::camera("turntable", Form::WholeNumber("N"))
        .help("N frames around the model; an animation if -o has no {frame}")
        .sets(|to, text| {
            set_some(&mut to.camera.turntable, values::count(text, MAX_TURNTABLE_FRAMES))
        }),
    Key::camera("eye", Form::Numbers("X,Y,Z"))
        .help("Stand here")
        .contradicts(&[Rivals(&["azimuth", "elevation", "view", "turntable"], BOTH_PLACE)])
        .sets(|to, text| set_some(&mut to.camera.eye, vector(text))),
    Key::camera("target", Form::Numbers("X,Y,Z"))
        .help("Look at this point [default: the middle of the model]")
        .sets(|to, text| set_some(&mut to.camera.target, vector(text))),
    Key::camera("up", Form::Numbers("X,Y,Z"))
        .help("The direction that points up in the picture")
        .sets(|to, text| set_some(&mut to.camera.up, vector(text))),
    Key::camera("yaw", Form::Number("DEGREES"))
        .help("With --eye: turn left from -Z, or from +Y when z is up")
        .contradicts(&[NOT_FIRST_PERSON])
        .depends_on("eye")
        .sets(|to, text| set_some(&mut to.camera.yaw, number(text))),
    Key::camera("pitch", Form::Number("DEGREES"))
        .help("With --eye: look up")
        .contradicts(&[NOT_FIRST_PERSON])
        .depends_on("eye")
        .sets(|to, text| set_some(&mut to.camera.pitch, number(text))),
    Key::camera("fov", Form::Number("DEGREES"))
        .help("Vertical field of view")
        .contradicts(&[Rivals(&["window", "intrinsics"], BOTH_SET_THE_FIELD)])
        .sets(|to, text| set_some(&mut to.camera.fov, number(text))),
    // Clip distances belong to the place that they were measured from.
    Key::camera("near", Form::Number("DISTANCE"))
        .help("Near clip distance [default: fitted]")
        .depends_on("eye")
        .sets(|to, text| set_some(&mut to.camera.near, number(text))),
    Key::camera("far", Form::Number("DISTANCE"))
        .help("Far clip distance [default: fitted]")
        .depends_on("eye")
        .sets(|to, text| set_some(&mut to.camera.far, number(text))),
    Key::camera("ortho", Form::Switch)
        .help("Parallel projection")
        .contradicts(&[Rivals(&["fov", "intrinsics"], "one is parallel and the other perspective")])
        .sets(|to, text| set(&mut to.camera.ortho, values::switch(text))),
    Key::camera("window", Form::Numbers("L,R,B,T"))
        .help("An off-centre window on the near plane")
        .contradicts(&[Rivals(&["intrinsics"], BOTH_SET_THE_FIELD)])
        .sets(|to, text| {
            set_some(&mut to.camera.window, values::numbers(text, "four numbers L,R,B,T"))
        }),
    Key::camera("intrinsics", Form::Numbers("FX,FY,CX,CY")).help("OpenCV's pinhole camera").sets(
        |to, text| {
            set_some(&mut to.camera.intrinsics, values::numbers(text, "four numbers FX,FY,CX,CY"))
        },
    ),
    Key::camera("distortion", Form::Numbers("K1,K2,P1,P2[,K3[,K4,K5,K6]]"))
        .help("With --intrinsics: OpenCV's lens distortion")
        .contradicts(&[Rivals(&["fisheye"], "both are the camera's lens")])
        .depends_on("intrinsics")
        .sets(|to, text| {
            let coefficients = values::any_numbers(text, "a list of numbers")?;
            set_some(&mut to.camera.lens, Lens::distortion(&coefficients))
        }),
    Key::camera("fisheye", Form::Numbers("K1,K2,K3,K4"))
        .help("With --intrinsics: OpenCV's fisheye lens; depth is then along the ray")
        .depends_on("intrinsics")
        .sets(|to, text| {
            let coefficients = values::numbers(text, "four numbers K1,K2,K3,K4");
            set_some(&mut to.camera.lens, coefficients.map(Lens::Fisheye))
        }),
    Key::camera("model-camera", Form::Name("NAME"))
        .help("A glTF file's own camera, by name or by number from 1")
        .contradicts(&[
            Rivals(&["azimuth", "elevation", "view", "turntable"], BOTH_PLACE),
            Rivals(&["eye", "target", "up", "yaw", "pitch"], BOTH_PLACE),
        ])
        .sets(|to, text| set_some(&mut to.camera.from_model, Ok(text.to_owned()))),
    Key::camera("camera", Form::Path("PATH"))
        .help("A camera written by --save-camera")
        .replaces(&["size", "viewport"])
        .opens(open_camera),
    Key::camera("viewport", Form::Numbers("X,Y,W,H"))
        .help("Draw into this part of the picture, from its top left")
        .role(Role::Draws)
        .sets(|to, text| {
            let [x, y, width, height] = values::whole_numbers(text, "four whole numbers X,Y,W,H")?;
            to.options.viewport = Some(Viewport::new(x, y, width, height));
            Ok(())
        }),
    Key::camera("up-axis", Form::Words(UpAxis::WORDS))
        .help("Steers the camera, moves nothing [default: the file's, or its format's]")
        .sets(|to, text| set_some(&mut to.camera.up_axis, text.parse())),
    Key::camera("handedness", Form::Words(Handedness::WORDS))
        .help("Handedness of the world [default: right]")
        .sets(|to, text| set_some(&mut to.camera.handedness, text.parse())),
];

fn open_camera(file: NamedFile) -> Result<Prepared> {
    let path = file.path;
    let saved = match file.loader {
        None => SavedCamera::open(path)?,
        // A scene file must not make the reader wait on a pipe.
        Some(_) if path.metadata().is_ok_and(|metadata| !metadata.is_file()) => {
            return Err(Error::new(ErrorKind::Refused, "is not a regular file").in_file(path));
        }
        Some(loader) => {
            let text = loader.read_text(path)?;
            SavedCamera::parse(&text).map_err(|error| error.in_file(path))?
        }
    };
    let source = Some(path.to_owned());
    Ok(Prepared::new(source, move |to| to.camera.saved = Some(Box::new(saved.clone()))))
}
