//! What errors and warnings say, and where they point.

use crate::common::Folder;

const BALL: &str = "Sphere(center: (0, 0, 0), radius: 1)";

#[test]
fn near_misses_get_the_exact_fix() {
    let folder = Folder::default();
    for (old, new, column, fix) in [
        ("(0, 0, 0)", "[0, 0, 0]", 16, "write `(0, 0, 0)`"),
        ("Sphere", "sphere", 1, "did you mean `Sphere`?"),
        ("center", "centre", 8, "did you mean `center`?"),
        ("1)", "1, colour: \"red\")", 38, "did you mean `color`?"),
        ("1)", "1,5)", 36, "write `1.5`"),
        ("(0, 0, 0)", "(0,5, 0, 0)", 16, "write `(0.5, 0, 0)`"),
        ("0), ", "0) // here\n", 25, "add `,` after `)`"),
        ("1)", "1, color: “red”)", 45, "write `\"red\"`"),
        ("1)", "1, color: red)", 45, "write `\"red\"`"),
        ("(0, 0, 0)", "(0, 0)", 21, "expected 3 values"),
        ("1)", "1)], materials: {\"a\": Glass}, lights: [", 57, "write `Glass()`"),
    ] {
        folder.write("a.ron", format!("(objects: [\n{}])", BALL.replace(old, new)));
        folder.refuse(&["check", "a.ron"], &[&format!("a.ron:2:{column}\n"), fix, "^"]);
    }
}

#[test]
fn an_empty_file_is_no_scene() {
    let folder = Folder::default();
    for (name, cause) in [
        ("a.ron", "empty"),
        ("a.nff", "empty"),
        ("a.obj", "no vertices"),
        ("a.ply", "ends"),
        ("a.stl", "ends"),
    ] {
        folder.write(name, "");
        folder.refuse(&["check", name], &[name, cause]);
    }
}

#[test]
fn all_wrong_values_are_reported_in_their_own_files() {
    let folder = Folder::default();
    let ball = BALL.replace("1)", "NaN)");
    folder.write("b.ron", format!("(lights: [\nDirectional(direction: (0, 0, 0))], objects: [\n{ball}])"));
    let ball = BALL.replace("1)", "1, material: \"glas\")");
    folder.write(
        "a.ron",
        format!("(include: [\"b.ron\"], lights: [Point(position: (0, 5, 0))], objects: [\n{ball}])"),
    );
    let expected = ["b.ron:2:24", "zero length", "b.ron:3:35", "NaN", "a.ron:2:48", "did you mean `glass`?"];
    folder.refuse(&["check", "a.ron"], &expected);
}

#[test]
fn pictures_that_will_surely_be_blank_get_a_warning_and_others_none() {
    let folder = Folder::default();
    let (inside, away) =
        ("camera: (from: (0, 0, 0.5), at: (0, 0, 0))", "camera: (from: (0, 0, 5), at: (0, 0, 9))");
    for (fields, style, warning) in [
        (inside, "", "inside the opaque solid objects[0]"),
        (&format!("{inside}, lights: [Point(position: (0, 5, 0))]"), "", "inside the opaque solid"),
        (&format!("{inside}, lights: [Point(position: (0, 0.5, 0))]"), "", ""),
        (inside, "material: \"glass\"", ""),
        (away, "", "nothing is in view"),
        ("camera: (from: (0, 0, 400), at: (9, 7, 0))", "", ""),
        ("lights: []", "", "there is no light"),
        ("lights: [], ambient: \"white\"", "", ""),
        ("lights: [], materials: {\"lamp\": Emissive()}", "material: \"lamp\"", ""),
        ("version: 1", "color: (255, 128, 0)", "write `\"#ff8000\"`"),
    ] {
        folder.write(
            "a.ron",
            format!("({fields}, objects: [{}])", BALL.replace("1)", &format!("1, {style})"))),
        );
        let said = folder.succeed(&["check", "a.ron"]).stderr;
        assert!(said.contains(warning) && said.contains("warning") != warning.is_empty(), "{fields}: {said}");
    }
}
