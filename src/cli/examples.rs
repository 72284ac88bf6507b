//! The examples that end each page of `--help`.

pub const OVERVIEW: &str = "\
Common flags of render (rastral render --help has all):
  -o, --output PATH     Where the picture goes
  --size WxH            Its size in pixels
  --view NAME           front, top, iso and the like
  --azimuth DEGREES     Turn about the model; --elevation looks from above
  --zoom Z              Come nearer
  --background COLOR    A name, #rrggbb or transparent
  --shadows --ground    Let it stand on a floor
  --quality high        A picture to publish
  --outline             Lines as in a drawing
  --turntable FRAMES    Spin it, into a .gif or .mp4
  --sheet PATH          All pictures on one labelled sheet
  --depth PATH          Also save the depth

Examples:
  rastral render model.obj                      writes output/model.png
  rastral render models/ --reference golden/
  rastral info model.glb
  rastral compare old/ new/ --report report.html

Exit status: 0 done, 1 pictures differ, 2 anything else went wrong.";

pub const RENDER: &str = "\
Examples:
  rastral render model.obj -o model.png --shadows --ground
  rastral render room.glb --eye -11,3,0.6 --target 0,2,0 --fov 60
  rastral render part.stl --sheet drawing.png --edges
  rastral render scan.ply --turntable 48 -o spin.gif
  rastral render models/ --size 256 -o 'thumbs/{dir}/{stem}.png'
  rastral render models/ --reference golden/ --update
  rastral render scene.toml --depth depth.npy --save-camera camera.json

Flags override a scene file's keys; --no-shadows, --no-edges and the like turn its switches off.";

pub const INFO: &str = "\
Examples:
  rastral info model.obj
  rastral info models/ --json";

pub const COMPARE: &str = "\
Examples:
  rastral compare old.png new.png --diff diff.png
  rastral compare golden/ output/ --tolerance 2 --report report.html";

pub const BENCH: &str = "\
Examples:
  rastral bench model.obj --size 1920x1080 --frames 50
  rastral bench model.obj --threads 1 --simd avx2 --json";
