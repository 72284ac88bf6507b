//! Help, completions, the manual page, the thumbnailer, and docs that keep up with them.

use rastral::Settings;

use crate::sandbox::{Sandbox, assert_has};

fn project_file(name: &str) -> String {
    std::fs::read_to_string(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn flags_in(help: &str) -> Vec<&str> {
    let options =
        help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    options.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--"))).collect()
}

#[test]
fn help_is_grouped_and_has_examples() {
    let sandbox = Sandbox::new();
    let groups = ["Output:", "Camera:", "Model:", "Look:", "Batches:", "Running:", "Examples:"];
    assert_has(&sandbox.ok("render --help").text(), &groups);
    assert_has(&sandbox.ok("--version").text(), &[env!("CARGO_PKG_VERSION")]);
    sandbox.refuses("", &["Usage", "Exit status"]);
    sandbox.refuses("render cube.obj --shadow", &["--shadows"]);
}

#[test]
fn every_flag_is_documented_completed_and_in_the_manual() {
    let sandbox = Sandbox::new();
    let manual = sandbox.ok("man").text().replace("\\-", "-");
    assert_has(&manual, &[".TH rastral 1"]);
    let texts = [project_file("docs/options.md"), manual, sandbox.ok("completions zsh").text()];
    for command in ["render", "info", "compare", "bench"] {
        let help = sandbox.ok(&format!("{command} --help")).text();
        assert!(flags_in(&help).len() >= 5);
        texts.iter().for_each(|text| assert_has(text, &flags_in(&help)));
    }
}

#[test]
fn every_camera_model_and_look_flag_is_a_documented_key() {
    let help = Sandbox::new().ok("render --help").text();
    let mirrored = &help[help.find("Camera:").unwrap()..help.find("Batches:").unwrap()];
    let page = project_file("docs/scene-files.md");
    for key in flags_in(mirrored).iter().map(|flag| &flag[2..]) {
        let fault =
            Settings::new().set(key, "?").err().map(|it| it.to_string()).unwrap_or_default();
        assert!(!fault.contains("unknown key") && !fault.contains("takes no"), "{fault}");
        assert_has(&page, &[&format!("`{key}`")]);
    }
}

#[test]
fn the_thumbnailers_command_works() {
    let (sandbox, entry) = (Sandbox::new(), project_file("assets/rastral.thumbnailer"));
    let command = entry.lines().find_map(|line| line.strip_prefix("Exec=rastral ")).unwrap();
    sandbox.ok(&command.replace("%i", "cube.obj").replace("%o", "t.png").replace("%s", "96"));
    let thumbnail = sandbox.picture("t.png");
    assert_eq!((thumbnail.width(), thumbnail[(0, 0)][3], thumbnail[(48, 48)][3]), (96, 0, 255));
}

#[test]
fn render_may_be_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write("parts/a.obj", crate::sandbox::CUBE).write("info/a.obj", "");
    for arguments in
        ["cube.obj --size 64x48 -o -", "--size 64x48 -o - cube.obj", "parts --size 64x48 -o -"]
    {
        assert_eq!(sandbox.ok(arguments).stdout, sandbox.png("cube.obj"));
    }
    assert_has(&sandbox.ok("info cube.obj").text(), &["triangles"]);
    sandbox.refuses("rendr cube.obj", &["rendr", "similar", "render"]);
    sandbox.refuses("missing.obj", &["missing.obj", "no such file"]);
}
