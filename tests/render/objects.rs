//! Editing a scene, and what a frame gives up.

use std::sync::Arc;

use proptest::prelude::*;
use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

fn at_x(x: f64) -> DAffine3 {
    DAffine3::from_translation(dvec3(x, 0.0, 0.0))
}

fn tile() -> Arc<Mesh> {
    Arc::new(card(-0.2..0.2, -0.2..0.2, 0.0).material(unlit(Color::WHITE)).build().unwrap())
}

/// The object, the triangle and the colour at x = −0.5, 0 and 0.5.
fn seen(scene: &Scene) -> [(u32, u32, u8); 3] {
    let frame = draw(scene, &head_on(), [40, 40], |_| {});
    [11, 21, 31].map(|x| {
        (
            at(&frame, frame.ids(), x, 21),
            at(&frame, frame.face_ids(), x, 21),
            pixel(&frame, x, 21)[2],
        )
    })
}

#[test]
fn objects_keep_their_numbers_through_every_change() {
    let (mut scene, mesh) = (Scene::new(), tile());
    let [a, b, c] = [("a", -0.5), ("b", 0.0), ("c", 0.5)]
        .map(|(name, x)| scene.add_object(name, mesh.clone(), at_x(x)));
    assert_eq!(seen(&scene), [(1, 1, 255), (2, 3, 255), (3, 5, 255)]);

    scene.set_visible(a, false).unwrap();
    scene.set_material(c, unlit(Color::srgb(1.0, 0.0, 0.2))).unwrap();
    assert_eq!(seen(&scene), [(0, 0, 0), (2, 3, 255), (3, 5, 51)]);
    assert_eq!((scene.bounds().unwrap().min.x as f32, scene.triangle_count()), (-0.2, 4));

    scene.remove(b).unwrap();
    scene.set_pose(a, at_x(0.0)).unwrap();
    scene.set_visible(a, true).unwrap();
    scene.clear_material(c).unwrap();
    let d = scene.add_object("d", mesh, at_x(-0.5));
    assert_eq!(seen(&scene), [(4, 5, 255), (1, 1, 255), (3, 3, 255)]);
    assert_eq!(Vec::from_iter(scene.object_ids()), [a, c, d]);
    assert_eq!((scene.find("d"), scene.find("b"), scene.name(c)), (Some(d), None, Ok("c")));
}

#[test]
fn a_wrong_handle_or_pose_is_an_error() {
    let mut scene = Scene::new();
    let [gone, kept] = [0.0, 0.5].map(|x| scene.add_object("", tile(), at_x(x)));
    scene.remove(gone).unwrap();
    for id in [gone, ObjectId(0), ObjectId(3), ObjectId(u32::MAX)] {
        assert!(scene.pose(id).unwrap_err().message().contains(&format!("no object {}", id.0)));
        assert!(scene.remove(id).is_err() && scene.set_mesh(id, tile()).is_err());
        assert!(scene.set_visible(id, true).is_err() && scene.material(id).is_err());
    }
    assert_eq!(scene.set_pose(kept, at_x(f64::NAN)).unwrap_err().kind(), ErrorKind::Request);
    assert_eq!(scene.pose(kept), Ok(at_x(0.5)));
}

#[test]
fn an_object_of_a_shared_mesh_moves_alone() {
    let mut scene = asset("lighthouse.obj");
    let camera =
        Camera::from(*draw(&scene, &Camera::default(), [96, 96], |_| {}).camera().unwrap());
    let all = |scene: &Scene| {
        let frame = draw(scene, &camera, [96, 96], |options| options.edges = true);
        (frame.pixels().to_vec(), frame.ids().unwrap().to_vec(), frame.face_ids().unwrap().to_vec())
    };
    let before = all(&scene);
    let last = ObjectId(*before.1.iter().max().unwrap());
    assert!(last.0 > 1);
    scene.set_visible(last, false).unwrap();
    let hidden = all(&scene);
    for (at, id) in before.1.iter().enumerate() {
        assert!(if *id == last.0 { hidden.1[at] != *id } else { hidden.2[at] == before.2[at] });
    }
    scene.set_visible(last, true).unwrap();
    assert!(all(&scene) == before);
}

#[test]
fn a_renderer_notices_each_change() {
    let (mut scene, mut renderer, mut frame) =
        (scene_of([cube()]), Renderer::new(), Frame::default());
    let options = RenderOptions::sized(48, 36).with_ground(true);
    let changes: [fn(&mut Scene) -> Result<()>; 3] = [
        |scene| scene.set_pose(ObjectId(1), at_x(3.0)),
        |scene| scene.set_mesh(ObjectId(1), sphere(6).build()?),
        |scene| scene.set_material(ObjectId(1), unlit(Color::BLACK.with_alpha(0.3))),
    ];
    for change in changes {
        renderer.render(&scene, &Camera::default(), &options, &mut frame).unwrap();
        change(&mut scene).unwrap();
        renderer.render(&scene, &Camera::default(), &options, &mut frame).unwrap();
        assert!(frame.pixels() == render(&scene, &Camera::default(), &options).unwrap().pixels());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_edits_draw_as_a_scene_built_afresh(steps in prop::collection::vec((0..7, 0..64usize, -0.8..0.8f64), 1..40)) {
        let meshes = [tile(), Arc::new(card(-0.1..0.3, -0.6..0.1, 0.5).build().unwrap())];
        let (mut scene, mut plain) = (Scene::new(), Vec::<(ObjectId, usize, DAffine3, bool)>::new());
        for (kind, which, x) in steps {
            let at = which % plain.len().max(1);
            match kind {
                _ if plain.is_empty() || kind == 0 => {
                    plain.push((scene.add_object("", meshes[0].clone(), at_x(x)), 0, at_x(x), true));
                }
                1 | 2 => scene.remove(plain.remove(at).0).unwrap(),
                3 => {
                    plain[at].2 = at_x(x);
                    scene.set_pose(plain[at].0, at_x(x)).unwrap();
                }
                4 => {
                    plain[at].3 ^= true;
                    scene.set_visible(plain[at].0, plain[at].3).unwrap();
                }
                5 => {
                    plain[at].1 = 1;
                    scene.set_mesh(plain[at].0, meshes[1].clone()).unwrap();
                }
                _ => {
                    let (count, up) = (scene.object_names().len() as u32, DAffine3::from_translation(DVec3::Y * x));
                    scene.add_scene(&scene.clone(), up);
                    for (id, mesh, pose, is_visible) in plain.clone() {
                        plain.push((ObjectId(id.0 + count), mesh, up * pose, is_visible));
                    }
                }
            }
        }
        for (id, _, pose, is_visible) in &plain {
            prop_assert_eq!((scene.pose(*id), scene.is_visible(*id)), (Ok(*pose), Ok(*is_visible)));
        }
        plain.retain(|object| object.3);
        let mut fresh = Scene::new();
        plain.iter().for_each(|(_, mesh, pose, _)| fresh.add_mesh(meshes[*mesh].clone(), *pose));
        let [edited, fresh] = [scene, fresh].map(|scene| draw(&scene, &head_on(), [32, 32], |_| {}));
        let ids = fresh.ids().unwrap().iter().map(|id| id.checked_sub(1).map_or(0, |at| plain[at as usize].0.0));
        prop_assert!(edited.pixels() == fresh.pixels() && ids.eq(edited.ids().unwrap().iter().copied()));
    }
}

#[test]
fn a_frame_gives_up_its_own_memory() {
    let frame = draw(&scene_of([cube()]), &Camera::default(), [31, 17], |_| {});
    let (copy, place) = (frame.clone(), frame.pixels().as_ptr());
    let (pixels, other_place) = (frame.into_pixels(), copy.pixels().as_ptr());
    let image = copy.into_image().unwrap();
    assert_eq!((pixels.as_ptr(), image.as_ptr()), (place, other_place.cast()));
    assert_eq!((image.dimensions(), image[(15, 8)].0), ((31, 17), pixels[8 * 31 + 15]));
}

#[test]
fn data_planes_need_no_picture() {
    let scene = asset("gear.obj");
    let [with, without] = [true, false]
        .map(|picture| draw(&scene, &Camera::default(), [40, 30], |it| it.picture = picture));
    assert!(
        (with.depth(), with.normals(), with.ids())
            == (without.depth(), without.normals(), without.ids())
    );
    assert_eq!(
        (without.pixels().len(), without.stats().fragments, without.warnings()),
        (0, 0, &[][..])
    );
    assert!(Encoder::for_path(Layer::Depth, "a.npy").unwrap().encode(&without).is_ok());
    assert!(Encoder::PNG.encode(&without).is_err() && without.clone().into_image().is_err());
    assert!(
        !golden::compare(&(&with).into(), &(&without).into(), golden::Tolerance::EXACT).matches
    );

    let away = draw(&scene, &Camera::look_at([0.0, 0.0, 9.0], [0.0, 0.0, 20.0]), [8, 8], |it| {
        it.picture = false
    });
    assert!(away.warnings()[0].message().contains("outside the view"));
    assert!(RenderOptions::default().with_picture(false).validate().is_err());
}

#[test]
fn many_views_are_those_of_single_calls() {
    let (scene, options) =
        (asset("gear.obj"), RenderOptions::sized(40, 30).with_depth(true).with_shadows(true));
    let mut cameras: Vec<Camera> =
        (0..9).map(|step| Camera::orbit(40.0 * f64::from(step), 20.0)).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let frames = pool.install(|| render_views(&scene, &cameras, &options)).unwrap();
    assert_eq!(frames.len(), 9);
    for (camera, frame) in cameras.iter().zip(frames) {
        let single = render(&scene, camera, &options).unwrap();
        assert!((frame.pixels(), frame.depth()) == (single.pixels(), single.depth()));
    }
    (cameras[4], cameras[5]) =
        (Camera::default().with_zoom(0.0), Camera::default().with_near(f64::NAN));
    let error = pool.install(|| render_views(&scene, &cameras, &options)).unwrap_err();
    assert!(error.message().contains("--zoom"));
}

#[test]
fn public_types_cross_threads_and_unwinding() {
    fn is_plain<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_plain::<(Scene, Mesh, MeshBuilder, Material, Loader, Frame, Renderer, Settings)>();
}

#[test]
fn a_group_moves_as_one_and_goes_with_its_last_object() {
    let mut pair = Scene::new();
    pair.add_object("left", tile(), at_x(-0.5));
    pair.add_object("middle", tile(), at_x(0.0));
    let mut scene = Scene::new();
    let first = scene.add_object("", tile(), at_x(9.0));
    let group = scene.add_group("pair", &pair, at_x(0.0)).unwrap();
    let members: Vec<ObjectId> = scene.group_objects(group).unwrap().collect();
    assert_eq!(members, [ObjectId(2), ObjectId(3)]);
    assert_eq!(scene.find_group("pair"), Some(group));

    scene.set_group_pose(group, at_x(0.5)).unwrap();
    assert_eq!(seen(&scene).map(|(id, ..)| id), [0, 2, 3]);
    assert_eq!(scene.pose(first), Ok(at_x(9.0)));

    // A member that was moved keeps its new place within the group, even through a collapse.
    scene.set_pose(members[0], at_x(1.0)).unwrap();
    scene.set_group_pose(group, DAffine3::from_scale(DVec3::ZERO)).unwrap();
    scene.set_group_pose(group, at_x(0.0)).unwrap();
    assert_eq!(seen(&scene).map(|(id, ..)| id), [0, 3, 2]);

    // The last one left takes the group along.
    scene.remove(members[0]).unwrap();
    scene.set_pose(members[1], at_x(-0.5)).unwrap();
    assert_eq!(scene.group_pose(group), Ok(at_x(-0.5)));
    scene.remove(members[1]).unwrap();
    assert!(scene.group_pose(group).is_err() && scene.find_group("pair").is_none());
    assert!(scene.add_group("", &Scene::new(), at_x(0.0)).is_err());
}
