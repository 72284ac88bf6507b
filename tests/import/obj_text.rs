//! OBJ text as it is saved and spelled, also where the parallel parser's blocks meet.

use crate::support::*;

const PLAIN: &str = "v 0 0 0\nv 2.5 0 0\nv 2 1.5 -1\nv 0 1.5 0\nf 1 2 3\nf 1 3 4\n";
/// The parser's block size.
const BLOCK: usize = 128 << 10;

#[test]
fn saved_again_it_draws_the_same() {
    let expected = picture(&scene(PLAIN));
    for (how, bytes) in resaved(PLAIN) {
        assert!(picture(&scene(bytes)) == expected, "{how}");
    }
}

#[test]
fn spelled_otherwise_it_draws_the_same() {
    let expected = picture(&scene(PLAIN));
    for (plain, odd) in [
        ("v 2 1.5 -1", "v +2. .15E+001 -1D0"),
        ("v 2 1.5 -1", "v 2,1.5,-1 # a list"),
        ("v 2 1.5 -1", "v 2 1.5 \u{2212}1"),
        ("v 2 1.5 -1", "\u{feff}v 2 \\ \r\n 1.5\\\n-1"),
        ("v 2 1.5 -1", "# from C:\\models\\\ng C:\\parts\\\nv 2 1.5 -1"),
    ] {
        assert!(picture(&scene(PLAIN.replace(plain, odd))) == expected, "{odd}");
    }
    assert_eq!(
        info([b"# W\xfcrfel\no W\xfcrfel\n", PLAIN.as_bytes()].concat()).objects,
        ["W\u{fc}rfel"]
    );
}

#[test]
fn a_block_may_end_at_any_byte() {
    let text = "v 0 0 0\nv 2,5 \\\n0 0\n# c\\\nv 0 1 3\nf -3 \\ \n-2 -1\noops\nf 1 2 7\n";
    for end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', end);
        for shift in 0..text.len() + 3 {
            let info = info(format!("#{}{end}{text}", "x".repeat(BLOCK - shift)));
            assert_eq!((info.triangles, info.bounds.unwrap().max.to_array()), (1, [2.5, 1.0, 3.0]));
            assert_eq!(warned(&info), [(Some(9), 1), (Some(10), 1)], "{end:?} at {shift}");
        }
    }
}

#[test]
fn a_line_may_span_many_blocks() {
    let info = info(format!("{SQUARE}l{}\nf 1 2 3\n", " 1 2".repeat(BLOCK)));
    assert_eq!((info.lines, info.triangles), (2 * BLOCK as u64 - 1, 1));
}

#[test]
fn the_style_of_faces_may_change_between_blocks() {
    let folder = Folder::new();
    folder.write("a.png", tiles());
    folder.write("model.mtl", "newmtl a\nmap_Kd a.png");
    let gap = format!("#{}\n", "x".repeat(BLOCK / 2)).repeat(30);
    let (bare, shared, own) = ("f 1 1 1\n", "f 1/1 2/2 3/3\n", "f -4/5 -2/3 -1/4\n");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for faces in
        [[bare, shared, own], [shared, own, bare], [own, bare, shared], [shared, bare, own]]
    {
        let path =
            folder.write("model.obj", format!("usemtl a\n{SQUARE}vt 0 0\n{}", faces.join(&gap)));
        let scene = pool.install(|| rastral::load(path)).unwrap();
        assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE]);
    }
}
