//! Builds a scene in memory, and draws two viewports of it into one picture.

use std::sync::Arc;

use rastral::{
    Camera, Color, Frame, Material, Mesh, RenderOptions, Renderer, Scene, Transform, View, Viewport,
};

fn main() -> rastral::Result<()> {
    let corners =
        [[-1.0, 0.0, -1.0], [-1.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [0.0, 1.5, 0.0]];
    let pyramid = Mesh::builder(corners)
        .triangles([[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
        .polygons([[3, 2, 1, 0]])
        .material(Material::new(Color::srgb(0.9, 0.7, 0.4)))
        .build()?;
    let pyramid = Arc::new(pyramid);
    let mut scene = Scene::new();
    for (x, size) in [(0.0, 1.0), (2.2, 0.7), (3.8, 0.4)] {
        let place = Transform::new().scale([size; 3]).translate([x, 0.0, 0.0]);
        scene.add_mesh(pyramid.clone(), place.matrix()?);
    }

    let mut options = RenderOptions::sized(1000, 400);
    options.edges = true;
    let mut frame = Frame::new(options.width, options.height, options.background)?;
    let mut renderer = Renderer::new();
    for (left, camera) in [(0, Camera::default()), (500, Camera::view(View::Top))] {
        options.viewport = Some(Viewport::new(left, 0, 500, 400));
        renderer.render_viewport(&scene, &camera, &options, &mut frame)?;
    }
    frame.save("output/example-from-arrays.png")
}
