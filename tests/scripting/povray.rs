//! POV-Ray's command line.

use crate::common::Folder;

const SCENE: &str = "background { rgb <1, .2, clock> } sphere { <0, 0, 9>, 1 }";

fn folder() -> Folder {
    let folder = Folder::default();
    folder.write("sub/a.b.pov", SCENE);
    folder
}

fn corner(folder: &Folder, name: &str) -> ((u32, u32), [u8; 3]) {
    let image = image::open(folder.path(name)).unwrap().to_rgb8();
    (image.dimensions(), image[(0, 0)].0)
}

#[test]
fn outputs_have_pov_rays_names() {
    let folder = folder();
    for (switches, name) in [
        ("", "sub/a.b.png"),
        ("+Oo", "o.png"),
        ("-oo.jpg", "o.jpg.png"),
        ("+Oo.tga +ft", "o.tga"),
        ("+FP", "sub/a.b.ppm"),
    ] {
        folder.succeed(
            &[
                &["povray", "+Isub/a.b.pov", "+w8", "+H6", "-D"],
                &*switches.split_whitespace().collect::<Vec<_>>(),
            ]
            .concat(),
        );
        assert_eq!(corner(&folder, name), ((8, 6), [255, 51, 0]), "{name}");
    }
    let piped = folder.succeed(&["povray", "sub/a.b.pov", "+W8", "+H6", "Output_File_Type=P", "+O-"]);
    assert_eq!(piped.stdout, folder.read("sub/a.b.ppm"));
}

#[test]
fn later_settings_win_and_ini_files_have_sections() {
    let folder = folder();
    folder.write("a.ini", "Input_File_Name = sub/a.b.pov ; the scene\r\nWidth=9.83\nHeight=5 # rows\n# Edges\nAntialias=True\n+K1 +Oo\n[Tall]\nHeight=7");
    folder.succeed(&["povray", "+W99", "a.ini"]);
    assert_eq!(corner(&folder, "o.png"), ((9, 5), [255, 51, 255]));
    folder.succeed(&["povray", "a", "a.ini[tall]", "Width=4"]);
    assert_eq!(corner(&folder, "o.png").0, (4, 7));
}

#[test]
fn frames_are_numbered_and_run_the_clock() {
    let folder = folder();
    folder.succeed(&["povray", "sub/a.b.pov", "+W8", "+H6", "+Of", "+KFF11", "+SF3", "+EF5"]);
    assert_eq!(["f03.png", "f05.png"].map(|name| corner(&folder, name).1[2]), [51, 102]);
    assert!(!folder.path("f02.png").exists() && !folder.path("f06.png").exists());
}

#[test]
fn trouble_is_status_1_in_ascii_with_no_picture() {
    let folder = folder();
    folder.write("bad.pov", "sphere { 0, é }");
    for arguments in [
        "bad.pov",
        "gone.pov",
        "sub/a.b.pov +Z",
        "sub/a.b.pov Colour=red",
        "sub/a.b.pov Pre_Scene_Command=true",
        "",
    ] {
        let outcome =
            folder.run(&[&["povray", "+Oo"], &*arguments.split_whitespace().collect::<Vec<_>>()].concat());
        assert_eq!(outcome.status, Some(1), "{arguments}");
        assert!(outcome.stderr.starts_with("error: ") && outcome.stderr.is_ascii(), "{}", outcome.stderr);
        assert!(!folder.path("o.png").exists());
    }
}

#[test]
fn a_folder_named_povray_is_still_a_folder() {
    let folder = folder();
    folder.write("povray/ball.ron", "(objects: [Sphere(center: (0, 0, 0), radius: 1)])");
    folder.succeed(&["povray", "--size", "8x6"]);
    folder.succeed(&["povray", "sub/a.b.pov", "+W8", "+H6"]);
    assert!(folder.path("ball.png").exists() && folder.path("sub/a.b.png").exists());
}

#[cfg(unix)]
#[test]
fn a_link_named_povray_takes_the_switches() {
    let folder = folder();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_raytrace"), folder.path("povray")).unwrap();
    let mut command = std::process::Command::new(folder.path("povray"));
    assert!(
        command.current_dir(folder.path("sub")).args(["a.b.pov", "+W8", "+H6"]).status().unwrap().success()
    );
    assert_eq!(corner(&folder, "sub/a.b.png").0, (8, 6));
}
