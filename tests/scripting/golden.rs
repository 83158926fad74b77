//! Tests `raytrace test`.

use crate::*;

fn suite() -> Folder {
    let folder = folder_with(&[("s/a.ron", &disc(RED)), ("s/b.ron", &disc(RED))]);
    expect(&folder, "test s --update", 0, &["2 updated"]);
    folder
}

#[test]
fn a_missing_golden_image_fails_and_names_update() {
    let folder = folder_with(&[("s/a.ron", &disc(RED)), ("none/notes.txt", "")]);
    expect(&folder, "test s", 1, &["missing s/a.ron", "s/golden/a.png", "--update"]);
    assert_eq!(listing(&folder, "s/golden"), ["failures"]);
    folder.refuse(&words("test none"), &["no scenes in none"]);
}

#[test]
fn a_failure_keeps_its_images_until_it_passes() {
    let folder = suite();
    assert!(folder.read("s/golden/a.png") == folder.succeed(&words("s/a.ron -o -")).stdout);
    folder.write("s/b.ron", disc(BLUE));
    expect(&folder, "test s", 1, &["passed  s/a.ron", "failed  s/b.ron", "1 passed, 1 failed"]);
    assert_eq!(listing(&folder, "s/golden/failures"), ["b.actual.png", "b.diff.png"]);
    assert_eq!(
        [center_color(&folder, "s/golden/b.png"), center_color(&folder, "s/golden/failures/b.actual.png")],
        [[255, 0, 0], [0, 0, 255]]
    );
    expect(&folder, "test s --max-pixels 40%", 0, &["2 passed"]);
    assert!(listing(&folder, "s/golden/failures").is_empty());
}

#[test]
fn update_rewrites_only_what_changed() {
    let folder = suite();
    // The same pixels in other bytes, as a PNG optimiser leaves them.
    open(&folder, "s/golden/a.png").into_rgba8().save(folder.path("s/golden/a.png")).unwrap();
    let optimised = folder.read("s/golden/a.png");
    folder.write("s/b.ron", disc(BLUE));
    expect(&folder, "test s --update", 0, &["passed  s/a.ron", "updated s/b.ron"]);
    assert_eq!(
        (folder.read("s/golden/a.png"), center_color(&folder, "s/golden/b.png")),
        (optimised, [0, 0, 255])
    );

    folder.write("s/golden/a.png", "damaged");
    folder.refuse(&words("test s"), &["s/golden/a.png"]);
    folder.write("s/b.ron", "(oops");
    expect(&folder, "test s --update", 2, &["updated s/a.ron", "broken  s/b.ron"]);
    assert_eq!(center_color(&folder, "s/golden/b.png"), [0, 0, 255]);
}

#[test]
fn orphans_are_listed_but_untested_neighbours_are_not() {
    let folder = suite();
    folder.write("s/golden/gone.png", "");
    let printed = expect(&folder, "test s/a.ron", 0, &["orphan  s/golden/gone.png"]);
    assert!(!printed.contains("b.png"), "{printed}");
    let lines = folder.succeed(&words("test s --json")).json();
    assert_eq!(
        lines.iter().map(|line| line["status"].clone()).collect::<Vec<_>>(),
        ["passed", "passed", "orphan"]
    );
}

#[test]
fn it_takes_the_render_options_and_other_folders() {
    let folder = suite();
    expect(&folder, "test s --golden g --size 8x6 --transparent --aov id --update", 0, &["4 updated"]);
    assert_eq!(listing(&folder, "g"), ["a.id.png", "a.png", "b.id.png", "b.png"]);
    expect(&folder, "test s --golden g --size 8x6 --transparent --aov id", 0, &["4 passed"]);
    expect(&folder, "test s/a.ron --golden g --out-dir bad", 1, &["8x6 against 40x30"]);
    assert_eq!(listing(&folder, "bad"), ["a.actual.png", "a.diff.png"]);
    folder.write("t/a.ron", DETAILED_SCENE);
    folder.refuse(&words("test s t --golden g"), &["s/a.ron and t/a.ron"]);
    folder.refuse(&words("test --report s/a.ron s/b.ron"), &["--report"]);
    folder.refuse(&words("test s --report r --junit r"), &["both write r"]);
}

/// Windows allows no such file name.
#[cfg(unix)]
#[test]
fn reports_put_failures_first_and_keep_names_as_text() {
    use quick_xml::events::Event;

    let (folder, name) = (suite(), "s/z<b>\"&'\u{1}]]>.ron");
    folder.write(name, disc(RED));
    expect(&folder, "test s --update", 0, &[]);
    folder.write(name, disc(BLUE));
    folder.write("s/c.ron", "(<b>)");
    folder.write("s/d.ron", disc(RED));
    expect(&folder, "test s --report out/r.html --junit out/r.xml", 2, &[]);

    let html = String::from_utf8(folder.read("out/r.html")).unwrap();
    assert!(!html.contains("<b>") && html.contains("z&lt;b&gt;&quot;&amp;"));
    assert!(["s/z", "s/d.ron", "s/c.ron", "s/a.ron"].map(|name| html.find(name).unwrap()).is_sorted());
    assert_eq!([html.matches("src=\"").count(), html.matches("src=\"data:image/png").count()], [6, 6]);

    let xml = String::from_utf8(folder.read("out/r.xml")).unwrap();
    assert!(xml.contains(r#"tests="5" failures="2" errors="1""#) && !xml.contains('\u{1}'));
    assert!(xml.contains(r#"name="s/z&lt;b&gt;&quot;&amp;"#));
    let (mut reader, mut elements) = (quick_xml::Reader::from_str(&xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) | Event::Empty(element) => elements.push(element.name().0.to_owned()),
            Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!(
        elements,
        words("testsuites testsuite testcase testcase testcase error testcase failure testcase failure")
    );
}
