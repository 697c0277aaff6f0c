use crate::run;

#[test]
fn an_unverified_index_fails_only_by_naming_verify() {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut failures = 0;
    for profile in ["small", "compact", "fast"] {
        let whole =
            std::fs::read(format!("{}/tests/formats/1/{profile}.xdoc", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        for _ in 0..60 {
            let mut bytes = whole.clone();
            (0..3).for_each(|_| bytes[rng.usize(..whole.len())] ^= 1 << rng.u8(..8));
            std::fs::write(folder.path().join("i"), bytes).unwrap();
            for command in [
                "locate i long:3-60",
                "count i --pattern ACG",
                "shared i long --in one.fa",
                "extract i long",
            ] {
                let output = run(folder.path(), &format!("{command} --no-verify"));
                let message = String::from_utf8_lossy(&output.stderr);
                let refused = output.status.code() == Some(1) && message.contains("verify");
                assert!(
                    output.status.success() || refused,
                    "{command}: {} {message}",
                    output.status
                );
                failures += usize::from(refused);
            }
        }
    }
    assert!((1..700).contains(&failures), "{failures} of 720 runs failed");
}
