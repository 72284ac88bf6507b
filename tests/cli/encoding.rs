//! Picture formats, held against independent decoders.

use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::{gif::GifDecoder, png::PngDecoder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rastral::{Animation, Color, Encoder, Frame, Layer, SimdLevel};

use crate::sandbox::Sandbox;

pub fn painted(width: u32, height: u32, paint: impl Fn(u32, u32) -> [u8; 4]) -> Frame {
    let mut frame = Frame::new(width, height, Color::BLACK).unwrap();
    for (index, pixel) in (0..).zip(frame.pixels_mut()) {
        *pixel = paint(index % width, index / width);
    }
    frame
}

fn noise(seed: u32) -> u32 {
    let mixed = (seed ^ seed >> 15).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 13).wrapping_mul(0x85eb_ca6b) >> 3 ^ mixed << 9
}

/// Checks both kinds of checksum too.
fn decoded(file: &[u8]) -> Vec<u8> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.ignore_checksums(false);
    let mut reader = decoder.read_info().unwrap();
    reader.next_frame(&mut vec![0; reader.output_buffer_size().unwrap()]).unwrap();
    reader.finish().unwrap();
    image::load_from_memory(file).unwrap().into_rgba8().into_raw()
}

fn encoder(name: &str) -> Encoder {
    Encoder::for_path(Layer::Picture, name).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Blocks give runs, periods give matches, and sparse masks give lopsided codes.
    #[test]
    fn png_keeps_every_pixel(
        width in prop_oneof![1..40_u32, 80..700_u32],
        height in 1..150_u32,
        block in prop_oneof![Just(1_u32), 1..200_u32],
        period in 1..400_u32,
        mask: [u32; 2],
        is_opaque: bool,
    ) {
        let frame = painted(width, height, |x, y| {
            let color = noise(x / block % period + y / block % period * 1000 + 1);
            let [r, g, b, a] = (color & (mask[0] | mask[1])).to_le_bytes();
            [r, g, b, if is_opaque { 255 } else { a }]
        });
        prop_assert!(decoded(&Encoder::PNG.encode(&frame).unwrap()) == frame.pixels().as_flattened());
    }
}

#[test]
fn png_takes_extreme_shapes_and_repeats_at_the_edge_of_the_window() {
    let sizes =
        [(32_768, 3), (1, 32_768), (3, 32_768), (10_922, 7), (10_923, 7), (8191, 9), (8192, 9)];
    for ((width, height), alpha) in sizes.into_iter().flat_map(|size| [(size, 255), (size, 7)]) {
        // Each row differs from the one above in the same way, so matches lie a row back.
        let frame = painted(width, height, |x, y| {
            let [r, g, b, _] = noise(x / 700).to_le_bytes().map(|byte| byte.wrapping_mul(y as u8));
            [r, g, b, alpha]
        });
        assert!(decoded(&Encoder::PNG.encode(&frame).unwrap()) == frame.pixels().as_flattened());
    }
}

#[test]
fn png_leaves_out_alpha_only_if_it_says_nothing() {
    const COLOR_TYPE: usize = 25;
    let mut frame = painted(400, 400, |_, _| [9, 9, 9, 255]);
    assert_eq!(Encoder::PNG.encode(&frame).unwrap()[COLOR_TYPE], 2);
    frame.pixels_mut()[400 * 400 - 1][3] = 254;
    assert_eq!(Encoder::PNG.encode(&frame).unwrap()[COLOR_TYPE], 6);
}

/// Gentle slopes are what a fast deflater does worst on.
fn ball() -> String {
    let mut text = String::new();
    for (ring, step) in (0..=24).flat_map(|ring| (0..48).map(move |step| (ring, step))) {
        let [(across, y), (z, x)] =
            [ring, step].map(|it| libm::sincos((it as f64 * 7.5).to_radians()));
        text += &format!("v {} {y} {}\n", across * x, across * z);
        let corner = |ring: usize, step: usize| ring * 48 + step % 48 + 1;
        if ring < 24 {
            let [a, b] = [corner(ring, step), corner(ring, step + 1)];
            text += &format!("f {a} {b} {} {}\n", b + 48, a + 48);
        }
    }
    let (vertices, faces): (Vec<&str>, Vec<&str>) =
        text.lines().partition(|it| it.starts_with('v'));
    [vertices, faces].concat().join("\n")
}

#[test]
fn png_is_within_half_again_of_zlibs_default() {
    let sandbox = Sandbox::new();
    sandbox.write("ball.obj", ball());
    for model in ["ball.obj", "wedge.obj"] {
        for flags in ["", "--wireframe", "--shading flat --aa 1", "--zoom 3", "--zoom 0.2"] {
            let ours = sandbox.png(&format!("{model} --size 640x480 {flags}"));
            let rgb = image::load_from_memory(&ours).unwrap().into_rgb8();
            let mut theirs = Vec::new();
            let mut encoder = png::Encoder::new(&mut theirs, rgb.width(), rgb.height());
            encoder.set_color(png::ColorType::Rgb);
            encoder.set_deflate_compression(png::DeflateCompression::Level(6));
            encoder.write_header().unwrap().write_image_data(&rgb).unwrap();
            let ratio = ours.len() as f64 / theirs.len() as f64;
            assert!(ratio <= 1.5, "{model} {flags}: {ratio}");
        }
    }
}

#[test]
fn neither_threads_nor_simd_change_a_byte() {
    let sandbox = Sandbox::new();
    let expected = sandbox.png("wedge.obj --size 500x400 --threads 1");
    let levels = SimdLevel::available().into_iter().map(|level| format!("--simd {level}"));
    for flag in levels.chain(["--threads 2".into(), "--threads 7".into()]) {
        assert!(sandbox.png(&format!("wedge.obj --size 500x400 {flag}")) == expected, "{flag}");
    }
}

#[test]
fn the_extension_picks_the_format() {
    let sandbox = Sandbox::new();
    for (name, start) in
        [("a.JPG", &b"\xff\xd8"[..]), ("a.webp", b"RIFF"), ("a.gif", b"GIF89a"), ("a", b"\x89PNG")]
    {
        sandbox.ok(&format!("render cube.obj --size 64x48 -o {name}"));
        assert!(sandbox.read(name).starts_with(start), "{name}");
        assert_eq!(sandbox.picture(name).dimensions(), (64, 48));
    }
    assert!(sandbox.picture("a.webp") == sandbox.picture("a"));
    sandbox.refuses("render cube.obj -o a.svg", &["a.svg", ".png"]);
    sandbox.refuses(
        "render cube.obj --size 8 -o b.jpg --background transparent",
        &["b.jpg", "--background"],
    );
}

#[test]
fn gif_keeps_few_colours_exactly_and_many_closely() {
    let through_gif = |frame: &Frame| {
        image::load_from_memory(&encoder("a.gif").encode(frame).unwrap()).unwrap().into_rgba8()
    };
    let few = painted(255, 3, |x, _| [x as u8, 255 - x as u8, (x * 7) as u8, 255]);
    assert!(*through_gif(&few) == *few.pixels().as_flattened());

    let many =
        painted(256, 256, |x, y| if y < 128 { [x as u8, y as u8, 90, 255] } else { [255; 4] });
    let back = through_gif(&many);
    let gaps =
        back.iter().zip(many.pixels().as_flattened()).map(|(one, other)| one.abs_diff(*other));
    assert!(gaps.max().unwrap() <= 12);
    assert_eq!(back.get_pixel(9, 200).0, [255; 4]);

    assert_eq!(through_gif(&painted(2, 2, |_, _| [0; 4])).get_pixel(1, 1)[3], 0);
}

#[test]
fn animations_keep_their_frames_and_rate() {
    let dot_at =
        |at: u32| painted(300, 300, move |x, _| if x == at { [200, 0, 0, 255] } else { [0; 4] });
    for name in ["a.gif", "a.png"] {
        let mut animation = Animation::new(encoder(name), 20).unwrap();
        (0..3).for_each(|at| animation.push(&dot_at(at)).unwrap());
        assert!(animation.push(&painted(2, 2, |_, _| [0; 4])).is_err());
        let file = Cursor::new(animation.finish().unwrap());
        let frames = match name {
            "a.gif" => GifDecoder::new(file).unwrap().into_frames(),
            _ => PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
        };
        let frames = frames.collect_frames().unwrap();
        assert_eq!(frames.len(), 3);
        for (at, frame) in (0..).zip(frames) {
            assert!(**frame.buffer() == *dot_at(at).pixels().as_flattened(), "{name} {at}");
            assert_eq!(std::time::Duration::from(frame.delay()).as_millis(), 50);
        }
    }
}
