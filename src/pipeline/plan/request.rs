//! A request to draw, checked and with its camera fitted.

use glam::DMat3;

use super::camera::{FittedCamera, Floor, FramingMemo, Insets, Motif, fit_camera};
use super::draws::{DrawList, Purpose};
use super::figure::{Figure, FigureMemo, Staged};
use super::ground::{DropMemo, Ground};
use super::pass::Pass;
use super::samples::Samples;
use super::screen::Screen;
use super::subject::Subject;
use crate::error::Result;
use crate::mesh::Bounds;
use crate::scene::{Camera, CameraMatrices, Fit, Framing, Instance, RenderOptions, Scene};
use crate::simd::Level;

#[derive(Default)]
pub struct PlanMemos {
    floor_drop: DropMemo,
    framing: FramingMemo,
    pub figure: FigureMemo,
}

#[derive(Clone)]
pub struct Request<'a> {
    pub scene: &'a Scene,
    pub subject: Subject<'a>,
    pub options: &'a RenderOptions,
    pub level: Level,
    pub matrices: CameraMatrices,
    pub screen: Screen,
    /// The camera's, which all faces of a lens share.
    pub studio_axes: DMat3,
    /// Of all that is drawn, the ground too.
    bounds: Bounds,
    pub ground: Option<Ground>,
    /// Where the contact shadow lies.
    pub floor: Option<Ground>,
    /// Whether the camera leaves strays out of the picture.
    pub has_strays: bool,
    pub figure: Option<&'a Staged>,
}

impl<'a> Request<'a> {
    /// `figure` must have been made of the same scene and options. A fitted camera leaves `insets` free.
    pub fn new(
        scene: &'a Scene,
        camera: &Camera,
        options: &'a RenderOptions,
        figure: Option<&'a Figure>,
        insets: Insets,
        memos: &PlanMemos,
    ) -> Result<Self> {
        options.validate()?;
        let options = figure.map_or(options, |figure| &figure.options);
        let figure = figure.map(|figure| &*figure.staged);
        let area = options.area();
        let now = Subject::new(figure.map_or(scene.instances(), |it| &it.instances), options)?;
        let level = now.level;
        let marks = figure.and_then(|figure| figure.framed.as_deref());
        let whole_clip =
            instances_over_clip(scene, camera, options, marks.unwrap_or(now.instances));
        let framed = match (&whole_clip, marks) {
            (Some(whole), _) => Subject::over_clip(scene, whole, options)?,
            (None, Some(marks)) => now.with_instances(marks),
            (None, None) => now,
        };
        let has_own_motif = whole_clip.is_some() || marks.is_some();
        let camera = if has_own_motif { &camera.clone().with_fit(Fit::All) } else { camera };
        let up_axis = camera.up_axis.unwrap_or(scene.up_axis);
        let new_floor = || Ground::new(&framed, up_axis, &memos.floor_drop);
        let ground = options.ground.then(new_floor);
        let contact_floor = options.contact_shadow.then(new_floor);
        // The user's own lights may be so low that framing their shadows would shrink the model.
        let shadow_from_world = |axes| match (&ground, &contact_floor) {
            (Some(ground), _) if options.is_studio() => ground.shadow_from_world(axes),
            (_, floor) => floor.as_ref().map(Ground::footprint_from_world),
        };
        let floor = ground.as_ref().or(contact_floor.as_ref());
        let floor =
            floor.map(|it| Floor { bounds: it.bounds, shadow_from_world: &shadow_from_world });
        let motif = Motif { subject: framed, up_axis, floor, insets, memo: &memos.framing };
        let FittedCamera { matrices, has_strays } = fit_camera(camera, &motif, area)?;

        // From here on only the matrices count, so a saved camera gives the same pixels.
        let bounds =
            ground.as_ref().map_or(framed.bounds, |ground| ground.bounds.union(framed.bounds));
        let clip_from_world = matrices.clip_from_view * matrices.view_from_world;
        let screen = Screen::new(clip_from_world, area.width, area.height, &bounds);
        // Shadow maps that span the whole clip do not shimmer from frame to frame.
        let subject = Subject { bounds: framed.bounds, ..now };
        Ok(Self {
            scene,
            subject,
            options,
            level,
            matrices,
            studio_axes: screen.axes,
            screen,
            bounds,
            ground,
            floor: contact_floor,
            has_strays,
            figure,
        })
    }

    /// The same for one face of a lens.
    pub fn turned<'b>(&self, matrices: CameraMatrices, options: &'b RenderOptions) -> Request<'b>
    where
        'a: 'b,
    {
        Request { matrices, screen: self.screen_of(&matrices), options, ..self.clone() }
    }

    /// For one face of a lens. It has the same eye, and so the same shading space.
    pub fn screen_of(&self, face: &CameraMatrices) -> Screen {
        let clip_from_world = face.clip_from_view * face.view_from_world;
        let area = face.viewport;
        let mut screen = Screen::new(clip_from_world, area.width, area.height, &self.bounds);
        screen.ends_with_picture = false;
        screen
    }

    /// The pass that draws the picture, without the meshes outside the frustum.
    pub fn picture_pass(&self) -> Pass<'_> {
        self.shaded_pass(Purpose::Picture)
    }

    pub fn shaded_pass(&self, purpose: Purpose) -> Pass<'_> {
        self.pass_through(&self.screen, self.options, purpose)
    }

    /// With another screen, and the options that go with it.
    pub fn pass_through<'b>(
        &'b self,
        screen: &'b Screen,
        options: &'b RenderOptions,
        purpose: Purpose,
    ) -> Pass<'b> {
        let mut list = DrawList::new(self.subject.instances, screen, options, purpose);
        if let Some(ground) = &self.ground {
            list.add_ground(&ground.instance, screen);
        }
        Pass { screen, samples: Samples::new(options.samples), list, options, level: self.level }
    }
}

/// What a camera that frames a whole clip is fitted to.
fn instances_over_clip(
    scene: &Scene,
    camera: &Camera,
    options: &RenderOptions,
    now: &[Instance],
) -> Option<Vec<Instance>> {
    if camera.framing != Framing::WholeClip {
        return None;
    }
    let mut instances = scene.over_whole_clip()?.instances().to_vec();
    // These reach beyond the poses of the clip.
    if options.explode != 0.0 || options.dimensions || options.grid {
        instances.extend_from_slice(now);
    }
    Some(instances)
}
