//! Runs the commands of `docs/guide.md`, in order, and compares what they print.

use std::path::Path;

use crate::BINARY;

#[test]
fn every_command_prints_what_the_guide_shows() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(root.join("datasets"), folder.path().join("datasets")).unwrap();
    let guide = std::fs::read_to_string(root.join("docs/guide.md")).unwrap();
    let blocks = guide.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    let steps: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(steps.len() > 20, "only {} commands were found", steps.len());
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let script = format!("set -eo pipefail; crossdoc() {{ '{BINARY}' \"$@\"; }}; {command}");
        let output = crate::shell(folder.path(), &script);
        assert!(
            output.status.success(),
            "$ {command}\n{}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), shown, "$ {command}");
    }
}
