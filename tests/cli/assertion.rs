//! The golden assertion for `cargo test`.

use std::panic::catch_unwind;

use rastral::golden::{Golden, Tolerance, assert_matches};

use crate::encoding::painted;
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn a_failure_leaves_pictures_and_an_update_mends_it() {
    let sandbox = Sandbox::new();
    let [dark, light] = [10, 12].map(|level| painted(4, 4, |_, _| [level, 0, 0, 255]));
    let golden = Golden::new(sandbox.path("g/a.png")).with_output(sandbox.path("out"));
    let (checking, updating) = (golden.clone().with_update(false), golden.with_update(true));
    assert_has(
        &checking.check(&dark).unwrap_err().to_string(),
        &["a.actual.png", "RASTRAL_UPDATE=1"],
    );
    updating.assert(&dark);
    checking.assert(&dark);

    let message = checking.check(&light).unwrap_err().to_string();
    let panel = message.split("see ").nth(1).and_then(|rest| rest.split(';').next()).unwrap();
    let red = |kind| image::open(panel.replace(".diff.", kind)).unwrap().into_rgba8()[(0, 0)][0];
    assert_eq!((red(".expected."), red(".actual.")), (10, 12));
    assert!(catch_unwind(|| checking.assert(&light)).is_err());
    checking.with_tolerance(Tolerance::EXACT.with_channel(2)).assert(&light);
}

/// Runs itself again, because a test cannot safely change its own environment.
#[test]
fn the_environment_decides_on_updating() {
    const INNER: &str = "RASTRAL_TEST_INNER";
    if std::env::var_os(INNER).is_some() {
        return assert_matches(&painted(2, 2, |_, _| [1; 4]), "golden/a.png");
    }
    let sandbox = Sandbox::new();
    let passes = |update: &str| {
        let mut test = sandbox.program(std::env::current_exe().unwrap().to_str().unwrap());
        test.arg("the_environment_decides").env(INNER, "1").env("RASTRAL_UPDATE", update);
        test.output().unwrap().status.success()
    };
    assert_eq!(["", "0", "1", ""].map(passes), [false, false, true, true]);
    assert_eq!(sandbox.list("output/golden"), ["a.actual.png"]);
}
