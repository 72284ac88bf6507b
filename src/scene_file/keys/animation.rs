//! The keys about clips.

use super::key::{Form, Key, Rivals, Role};
use crate::scene_file::values::{self, set, set_some};

const MAX_FPS: u32 = 1000;

pub(super) const KEYS: &[Key] = &[
    Key::model("animation", Form::Name("NAME"))
        .help("A clip, by name or by number from 1 [default: the first]")
        .sets(|to, text| set_some(&mut to.choices.animation, Ok(text.to_owned()))),
    Key::model("time", Form::Number("SECONDS"))
        .help("Pose the clip at this time; its ends are held")
        .role(Role::Moves)
        .sets(|to, text| set_some(&mut to.choices.time, values::number(text))),
    Key::render("animate", Form::Switch)
        .help("The whole clip as frames; an animation if -o has no {frame}")
        .contradicts(&[
            Rivals(&["turntable"], "both number the frames"),
            Rivals(&["time"], "one is the whole clip and the other a moment of it"),
        ])
        .sets(|to, text| set(&mut to.choices.animates, values::switch(text))),
    Key::render("fps", Form::WholeNumber("N"))
        .help("Frames a second of a clip or a turntable [default: 25]")
        .sets(|to, text| {
            to.fps = Some(values::count(text, MAX_FPS)? as u16);
            Ok(())
        }),
];
