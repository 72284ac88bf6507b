//! A request to draw, checked and with its camera fitted.

use super::camera::{Floor, Screen, Subject, fit_camera};
use super::draws::{DrawList, Purpose};
use super::ground::Ground;
use super::memo::Memos;
use super::pass::Pass;
use super::samples::Samples;
use crate::error::Result;
use crate::pipeline::lighting::key_direction;
use crate::scene::{Camera, CameraMatrices, Fit, Framing, RenderOptions, Scene};
use crate::simd::Level;

pub struct Request<'a> {
    pub subject: Subject<'a>,
    pub options: &'a RenderOptions,
    pub level: Level,
    pub matrices: CameraMatrices,
    pub screen: Screen,
    pub ground: Option<Ground>,
    /// Whether the camera leaves strays out of the picture.
    pub has_strays: bool,
}

impl<'a> Request<'a> {
    pub fn new(
        scene: &'a Scene,
        camera: &Camera,
        options: &'a RenderOptions,
        memos: &'a Memos,
    ) -> Result<Self> {
        options.validate()?;
        let (level, area) = (options.simd.resolve()?, options.area());
        let actual = Subject::new(scene, level, memos)?;
        let whole_clip =
            (camera.framing == Framing::WholeClip).then(|| scene.over_whole_clip()).flatten();
        let (subject, camera) = match &whole_clip {
            Some(whole) => (actual.within(whole)?, &camera.clone().with_fit(Fit::All)),
            None => (actual, camera),
        };
        let ground =
            options.ground.then(|| Ground::new(&subject, camera.up_axis.unwrap_or(scene.up_axis)));
        // The user's own lights may be so low that framing their shadows would shrink the model.
        let shadow_from_world = |axes| {
            ground.as_ref().filter(|_| options.is_studio())?.shadow_from_world(key_direction(axes))
        };
        let floor = ground
            .as_ref()
            .map(|ground| Floor { bounds: ground.bounds, shadow_from_world: &shadow_from_world });
        let (matrices, has_strays) = fit_camera(camera, &subject, floor.as_ref(), area)?;
        // From here on only the matrices count, so a saved camera gives the same pixels.
        let bounds = floor.map_or(subject.bounds, |floor| floor.bounds.union(subject.bounds));
        let screen = Screen::new(
            matrices.clip_from_view * matrices.view_from_world,
            area.width,
            area.height,
            &bounds,
        );
        let subject =
            Subject { scene, bounds: subject.bounds, level, memos, is_part_of_scene: false };
        Ok(Self { subject, options, level, matrices, screen, ground, has_strays })
    }

    /// The pass that draws the picture, without the meshes outside the frustum.
    pub fn picture_pass(&self) -> Pass<'_> {
        self.shaded_pass(Purpose::Picture)
    }

    pub fn shaded_pass(&self, purpose: Purpose) -> Pass<'_> {
        let Self { options, screen, level, .. } = self;
        let mut list = DrawList::new(&self.subject.scene.instances, screen, options, purpose);
        if let Some(ground) = &self.ground {
            list.add_ground(&ground.instance, screen);
        }
        Pass { screen, samples: Samples::new(options.samples), list, options, level: *level }
    }
}
