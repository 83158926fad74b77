//! Tests the help, the completions and the man page.

use crate::*;

#[test]
fn each_kind_of_help_knows_the_options() {
    let folder = Folder::default();
    expect(&folder, "--help", 0, &["Output:", "Picture:", "Running:", "--shard <K/N>", "Examples:"]);
    expect(&folder, "man", 0, &[".TH raytrace 1", "RAYTRACE MERGE", &with_slashes(r"\-\-junit")]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        expect(&folder, &format!("completions {shell}"), 0, &["skip-existing", "merge"]);
    }
}
