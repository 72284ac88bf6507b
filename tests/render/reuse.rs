//! No picture depends on what a renderer or a frame was used for before.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use rastral::glam::{DAffine3, dvec3};
use rastral::*;

use crate::kit::*;

/// Two triangles, of which one slides away in a second.
static CLIP: LazyLock<Scene> = LazyLock::new(|| {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/0.1.1/clip.gltf");
    let mut clip = Loader::new().animation("Slide").load(path).unwrap();
    clip.transform(DAffine3::from_rotation_x(-1.0));
    clip
});

static BALL: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(sphere(6).build().unwrap()));

/// Each changes one thing, so that most caches stay warm and a key that lacks that thing shows.
#[derive(Clone, Debug)]
enum Change {
    Move(f64),
    Hide,
    Reshape(f32),
    Glaze(f32),
    Paint(f32),
    Seek(f64),
    Frame(Framing),
    Turn(f64),
    SwapUpAxis,
    ToggleShadows,
    ToggleGround,
    ToggleOcclusion,
    ToggleDepth,
    ToggleSection,
    ToggleFigure,
    ToggleQuality,
    Surround(Option<BuiltInEnvironment>),
    TurnSurroundings(f64),
    Resize(u32),
}

fn change() -> impl Strategy<Value = Change> {
    let framings = vec![Framing::Tight, Framing::Turntable, Framing::AllViews, Framing::WholeClip];
    let environments = vec![None, None, Some(BuiltInEnvironment::Daylight)];
    let toggles = vec![
        Change::Hide,
        Change::SwapUpAxis,
        Change::ToggleShadows,
        Change::ToggleGround,
        Change::ToggleOcclusion,
        Change::ToggleDepth,
        Change::ToggleSection,
        Change::ToggleFigure,
        Change::ToggleQuality,
    ];
    prop_oneof![
        1 => (-2.0..2.0).prop_map(Change::Move),
        1 => (0.3f32..1.5).prop_map(Change::Reshape),
        1 => (0.0f32..1.0).prop_map(Change::Glaze),
        1 => (0.0f32..1.0).prop_map(Change::Paint),
        1 => (0.0..1.0).prop_map(Change::Seek),
        4 => prop::sample::select(framings).prop_map(Change::Frame),
        1 => (0.0..360.0).prop_map(Change::Turn),
        5 => prop::sample::select(toggles),
        1 => prop::sample::select(environments).prop_map(Change::Surround),
        1 => (0.0..360.0).prop_map(Change::TurnSurroundings),
        1 => (40..70u32).prop_map(Change::Resize),
    ]
}

struct Request {
    scene: Scene,
    ball: ObjectId,
    azimuth: f64,
    framing: Framing,
    options: RenderOptions,
}

impl Request {
    fn new() -> Self {
        let mut scene = CLIP.clone();
        let ball = scene.add_object("ball", BALL.clone(), DAffine3::IDENTITY);
        let mut options = RenderOptions::default();
        options.width = 64;
        options.height = 48;
        options.ground = true;
        Self { scene, ball, azimuth: 30.0, framing: Framing::Tight, options }
    }

    fn apply(&mut self, change: Change) -> Result<()> {
        let Self { scene, ball, options, .. } = self;
        match change {
            Change::Move(x) => {
                scene.set_pose(*ball, DAffine3::from_translation(dvec3(x, x, 0.0)))?
            }
            Change::Hide => scene.set_visible(*ball, !scene.is_visible(*ball)?)?,
            Change::Reshape(scale) => {
                let positions = BALL.positions().into_iter().map(|[x, y, z]| [x, y * scale, z]);
                scene.set_mesh(*ball, BALL.with_vertices(positions)?)?;
            }
            Change::Glaze(share) => {
                scene.set_material(
                    *ball,
                    material(Color::WHITE, |glass| glass.transmission = share),
                )?;
            }
            Change::Paint(alpha) => scene.set_color(Color::BLACK.with_alpha(alpha)),
            Change::Seek(seconds) => scene.set_time(seconds)?,
            Change::Frame(framing) => self.framing = framing,
            Change::Turn(azimuth) => self.azimuth = azimuth,
            Change::SwapUpAxis => {
                scene.set_up_axis(if scene.up_axis() == UpAxis::Y { UpAxis::Z } else { UpAxis::Y });
            }
            Change::ToggleShadows => options.shadows ^= true,
            Change::ToggleGround => options.ground ^= true,
            Change::ToggleQuality => {
                options.contact_shadow ^= true;
                options.quality =
                    if options.contact_shadow { Quality::High } else { Quality::Standard };
            }
            Change::ToggleOcclusion => options.ambient_occlusion ^= true,
            Change::ToggleDepth => options.depth ^= true,
            Change::ToggleFigure => {
                options.outline ^= true;
                options.grid = options.outline;
                options.explode = if options.outline { 0.3 } else { 0.0 };
                options.cap = options.outline.then_some(Cap::Hatch);
                options.ids = true;
            }
            Change::ToggleSection if options.clip_planes.is_empty() => {
                options.clip_planes.push([0.0, 1.0, 1.0, 0.0].into());
            }
            Change::ToggleSection => options.clip_planes.clear(),
            Change::Surround(which) => options.environment = which.map(Environment::built_in),
            Change::TurnSurroundings(degrees) => options.environment_rotation = degrees,
            Change::Resize(width) => options.width = width,
        }
        Ok(())
    }

    fn draw(&self, renderer: &mut Renderer, frame: &mut Frame) {
        let camera = Camera::orbit(self.azimuth, 25.0).with_framing(self.framing);
        renderer.render(&self.scene, &camera, &self.options, frame).unwrap();
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_used_renderer_draws_what_a_new_one_does(changes in prop::collection::vec(change(), 12)) {
        let mut request = Request::new();
        let mut used_renderer = Renderer::new();
        let mut used_frame = Frame::default();
        for change in changes {
            request.apply(change).unwrap();
            request.draw(&mut used_renderer, &mut used_frame);
            let mut new_frame = Frame::default();
            request.draw(&mut Renderer::new(), &mut new_frame);
            prop_assert!(used_frame.pixels() == new_frame.pixels());
            prop_assert!(used_frame.depth() == new_frame.depth());
        }
    }
}
