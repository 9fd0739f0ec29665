//! Small questions without a pattern, spelled in many ways. Adding one is adding a file.

use crate::support::{Run, files, tool};

#[test]
fn every_spelling_gets_its_verdict() {
    for path in files("tests/forms", "mh") {
        let answer = tool("solve --json --timeout 300").arg(&path).run().exits(0).json();
        let is_final = answer["scope"] == "all" || answer["witness"]["replayed"] == true;
        assert!(is_final, "{}: {answer}", path.display());
    }
}
