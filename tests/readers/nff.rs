//! NFF's free layout, its fills, and the lines that its errors point at.

use crate::common::Folder;

fn converted(folder: &Folder, text: &str) -> String {
    folder.write("a.nff", text);
    String::from_utf8(folder.succeed(&["convert", "a.nff", "-o", "-"]).stdout).unwrap()
}

#[test]
fn comments_exponents_and_line_breaks_change_nothing() {
    let folder = Folder::default();
    let plain = "l 1 2 3\nf 1 0 0 1 0 9 0 1\ns 0 0 0 1\ns 20 0 0 0.5\nb 0 0 1\np 3\n0 0 0\n1 0 0\n0 1 0\n";
    let free = "# s 1 f 2\nl 1 2 3 f 1 0 0#c\n1 0 9E0 0 1 s# p\n0 0 0 1e0\ts 2E+1 0 0 # b é\n5e-1 b 0 0 1 p 3 0 0 0 1 0 0 0 1 0#";
    let expected = converted(&folder, plain);
    assert_eq!(expected.matches("material: \"fill1\"").count(), 3, "{expected}");
    assert_eq!(converted(&folder, free), expected);
}

#[test]
fn a_fill_lasts_across_runs_and_equal_ones_share_a_material() {
    let folder = Folder::default();
    // Fills are dense at first, and then further apart than a run is long.
    let shininess = |index: usize| if index < 3000 { index % 7 } else { index / 9000 };
    let mut text = String::new();
    for index in 0..20_000 {
        if index == 0 || shininess(index) != shininess(index - 1) {
            text += &format!("f 1 1 1 1 0 {} 0 1\n", shininess(index));
        }
        text += &format!("s {index} 0.000 0.000 0.25\n");
    }
    let ron = converted(&folder, &text);
    assert_eq!((ron.matches("Phong").count(), ron.matches("Sphere").count()), (7, 20_000));
    for (index, line) in ron.lines().filter(|line| line.contains("Sphere")).enumerate() {
        assert!(line.contains(&format!("\"fill{}\"", shininess(index) + 1)), "{index}: {line}");
    }
}

#[test]
fn errors_point_at_their_line_with_or_without_assignments() {
    let folder = Folder::default();
    let spheres = "s 0.000 0.000 0.000 1 # a ball\n".repeat(5000);
    for (wrong, column, cause) in [
        ("s 0 0 x 1", 7, "found `x`"),
        ("s 0 0 1,5 1", 7, "write `1.5`"),
        ("s 0 0 0 1 2", 11, "a statement"),
        ("s 0 0 0 1 p 2 0 0 0 1 1 1", 11, "at least 3"),
        ("f 1 1 1 -1 0 9 0 1", 1, "`diffuse` must not be negative"),
        ("angle 200", 1, "below 180"),
        ("resolution 0 10", 1, "the width"),
        ("l 0 0 0 -1 1 1", 1, "negative"),
    ] {
        folder.write("a.nff", format!("{spheres}{wrong}\n{spheres}"));
        let expected = [&format!("a.nff:5001:{column}\n"), cause];
        folder.refuse(&["check", "a.nff"], &expected);
        folder.refuse(
            &["check", "a.nff", "--set", "objects[1].radius=2", "--set", "image.samples=1"],
            &expected,
        );
    }
}
