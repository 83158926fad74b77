//! POV-Ray's language. The expected levels are those that POV-Ray 3.7 writes for the same scenes.

use crate::common::Folder;
use crate::{picture, samples};

/// Returns the pixels of a scene that is rendered in one row.
#[track_caller]
fn row(scene: &str, width: u32, switches: &[&str]) -> Vec<[u8; 4]> {
    let folder = Folder::default();
    folder.write("a.pov", scene);
    let outcome =
        folder.succeed(&[&["povray", "a.pov", &format!("+W{width}"), "+H1", "+O-"], switches].concat());
    image::load_from_memory(&outcome.stdout).unwrap().to_rgba8().pixels().map(|pixel| pixel.0).collect()
}

/// Returns what a scene prints with `#debug`.
#[track_caller]
fn printed(scene: &str) -> String {
    let folder = Folder::default();
    folder.write("a.pov", format!("{scene}\nsphere {{ 5 * z, 1 }}"));
    folder.succeed(&["povray", "a.pov", "-F"]).stderr
}

#[track_caller]
fn refuse(scene: &str, expected: &[&str]) {
    let folder = Folder::default();
    folder.write("a.pov", scene);
    folder.refuse(&["check", "a.pov"], expected);
}

#[test]
fn pixels_match_pov_rays() {
    let wall = |texture: &str| format!("light_source {{ 0 rgb 1 }} plane {{ z, 5 {texture} }}");
    let glow = "plane { z, 5 pigment { rgb <.5, .2, .02> } finish { ambient 1 } }";
    let veil = "plane { z, 5 pigment { rgbt <.8, .4, .2, .5> } finish { ambient 1 diffuse 0 } }";
    let lit_veil =
        wall("pigment { rgbt <.8, .4, .2, .5> } finish { phong .1 reflection .3 }") + "background { rgb z }";
    let cases = [
        (glow.to_owned(), "-A", [128, 51, 5, 255]),
        (format!("#version 3.7; {glow}"), "-A", [188, 124, 39, 255]),
        (format!("#include \"colors.inc\" {glow}"), "-A", [188, 124, 39, 255]),
        (format!("global_settings {{ assumed_gamma 2.2 }} {glow}"), "-A", [128, 48, 1, 255]),
        (veil.to_owned(), "+UA", [204, 102, 51, 128]),
        (format!("#version 3.6; global_settings {{ assumed_gamma 2.2 }} {veil}"), "+UA", [205, 102, 48, 128]),
        (
            "plane { z, 5 pigment { color .3 } finish { ambient 1 } } background { rgb z }".into(),
            "-A",
            [47, 47, 146, 255],
        ),
        (
            wall("pigment { rgb 1 } finish { ambient 0 diffuse albedo .2 brilliance 3 }"),
            "-A",
            [102, 102, 102, 255],
        ),
        (wall("finish { phong albedo .02 phong_size 20 }"), "-A", [54, 54, 54, 255]),
        (wall("finish { specular albedo .1 roughness .1 }"), "-A", [39, 39, 39, 255]),
        (lit_veil.clone(), "+Q0", [204, 102, 51, 255]),
        (lit_veil.clone(), "+Q3", [97, 61, 43, 255]),
        (lit_veil, "+Q7", [97, 61, 171, 255]),
        // The camera is inside the plane, where there is no fog.
        (
            "plane { z, 5 pigment { rgb x } finish { ambient 1 } } fog { distance 5 rgb y }".into(),
            "-A",
                        [255, 0, 0, 255],
        ),
        (
            "difference { cylinder { -9 * y, 9 * y, 5 } sphere { 7 * y, 1 } pigment { rgb x } finish { ambient 1 } }
            fog { distance 5 rgb y }".into(),
            "-A",
            [255, 0, 0, 255],
        ),
                // A bright pixel is more opaque than its surface.
        ("plane { z, 5 pigment { rgbt <0, 1, .5, .7> } finish { ambient 1 / .3 } }".into(), "+UA +A", [0, 255, 197, 165]),
        // The last level sees nothing through a clear surface.
        (format!("global_settings {{ max_trace_level 1 }} background {{ rgb z }} {veil}"), "-A", [102, 51, 26, 255]),
    ];
    for (scene, switches, expected) in cases {
        let found = row(&scene, 1, &switches.split(' ').collect::<Vec<_>>())[0];
        assert!(
            found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1),
            "{scene}: {found:?} is not {expected:?}"
        );
    }
}

#[test]
fn cameras_and_patterns_lie_as_in_pov_ray() {
    let reds = |scene: &str, width| row(scene, width, &[]).iter().map(|pixel| pixel[0]).collect::<Vec<_>>();
    let bar = "box { <0, -9, 10>, <3, 9, 11> pigment { rgb 1 } finish { ambient 1 } }";
    let camera =
        |settings: &str| format!("camera {{ orthographic location -10 * z look_at 0 {settings} }} {bar}");
    assert_eq!(reds(&camera(""), 12), [0, 0, 0, 0, 0, 0, 255, 255, 255, 0, 0, 0]);
    assert_eq!(reds(&camera("right -8 * x"), 8), [0, 255, 255, 255, 0, 0, 0, 0]);
    let ramp = "camera { orthographic right 4 * x } plane { z, 5.5 finish { ambient 1 }
        pigment { gradient x color_map { [.3 rgb 0] [.7 rgb 1] } frequency 2 phase .1 } }";
    assert_eq!(reds(ramp, 12)[..6], [85, 0, 255, 85, 0, 255]);
}

#[test]
fn glass_that_touches_a_wall_shows_all_of_it() {
    let red_pixels = |wall: f64| {
        let scene = format!(
            "cylinder {{ z, 4 * z, 9 pigment {{ rgbt 1 }} interior {{ ior 1.5 }} }} background {{ rgb z }}
            plane {{ -z, -{wall} pigment {{ rgb x }} finish {{ ambient 1 }} }}"
        );
        row(&scene, 200, &[]).iter().filter(|pixel| pixel[0] == 255).count()
    };
    assert_eq!([3.999, 4.0, 4.001].map(red_pixels), [200; 3]);
}

#[test]
fn programs_compute_what_pov_ray_does() {
    let number = |setup: &str, value: &str| printed(&format!("{setup}\n#debug str({value}, 0, 2)"));
    assert_eq!(number("#declare S = seed(12345);", "rand(S) * 4294967295"), "2003875766.00");
    assert_eq!(number("#for (I, 0, 1, .25) #end", "I"), "1.25");
    assert_eq!(number("#declare V = <1 -.5, .2 .1>;", "V.x + V.z * 10"), "1.50");
    assert_eq!(
        number("#macro Up(A) #declare A = A + 1; #end #declare N = 1; Up(N) Up(N) Up(+N)", "N"),
        "3.00"
    );
    assert_eq!(
        number("#macro F(N) #local R = 1; #if (N > 1) #local R = N * F(N - 1); #end R #end", "F(5)"),
        "120.00"
    );
    assert_eq!(number("#declare A = 2 #declare B = A * 3 #declare C = B + 1", "C"), "7.00");
    assert_eq!(
        number(
            "#declare A = array[2][2] {{1, 2}, {3, 4}} #declare B = A #declare B[1][0] = 9;",
            "A[1][0] + B[1][0]"
        ),
        "12.00"
    );
    assert_eq!(
        number("#declare I = 0; #while (1) #if (I = 4) #break #end #declare I = I + 1; #end", "I"),
        "4.00"
    );
    assert_eq!(number("", "(1 < 2 & !(3 = 4) ? vrotate(x, 90 * y).z : 7)"), "-1.00");
    for (keyword, sum) in [("rgb", "45.00"), ("rgbf", "45.00"), ("rgbt", "4.00")] {
        let setup = format!("#declare C = {keyword} <1, 2, 3, 4, 5>;");
        assert_eq!(number(&setup, "10 * C.filter + C.transmit"), sum);
    }
    let cases = "#switch (2) #case (1) #debug \"a\" #case (2) #debug \"b\" #case (3) #debug \"c\" #break #else #debug \"d\" #end";
    assert_eq!(printed(cases), "bc");
    assert_eq!(
        printed("#debug concat(str(-1.5, -7, 2), strupr(substr(\"abcd\", 2, 2)), vstr(2, u, \",\", 0, 0))"),
        "-001.50BC1,0"
    );
}

#[test]
fn every_built_in_include_loads() {
    let names = "colors finish metals glass textures consts math rand transforms shapes stdinc stones woods";
    let includes: String = names.split(' ').map(|name| format!("#include \"{name}.inc\"\n")).collect();
    let uses =
        "object { Round_Box(0, <1, 1, 1>, .1, 0) texture { T_Gold_3C } Point_At_Trans(x) translate 9 * z }
        #debug vstr(3, CHSV2RGB(<120, 1, .5>) + Orange, \" \", 0, 1)";
    assert_eq!(printed(&(includes + uses)), "1.0 1.0 0.0");
}

#[test]
fn what_cannot_be_drawn_is_named_with_its_calls() {
    let folder = Folder::default();
    folder.write("parts.inc", "#macro Drop()\n  blob { sphere { 0, 1, 1 } }\n#end\nDrop()");
    folder.write("a.pov", "\n\n#include \"parts.inc\"");
    let expected =
        ["`blob` is not supported", "parts.inc:2:3", "`Drop`, called at parts.inc:4", "included at a.pov:3"];
    folder.refuse(&["check", "a.pov"], &expected);

    let unused = "#declare Stone = texture { pigment { granite scale 2 } normal { bumps 1 } }\n#declare F = function(x) { x }";
    assert_eq!(printed(unused), "");
    refuse(
        &format!("{unused}\nsphere {{ 0, 1 texture {{ Stone }} }}"),
        &["`granite`", "a.pov:1:", "needed at a.pov:3"],
    );
    refuse("sphere { 0, 1 pigment { gradient x turbulence 1 } }", &["`turbulence`"]);
    refuse("cone { 0, -1, y, 1 }", &["negative radius"]);
    refuse("sphere { 0, 1 pigment { rgbt <1, 1, 1, -1> } }", &["negative `filter` or `transmit`"]);
    refuse("sphere { 0, 1 finish { ambient -1 } }", &["negative `ambient`"]);
    refuse("torus { 1, 2 pigment { rgbt .5 } }", &["`torus` that has no hole"]);
    refuse("light_source { 0, 1 spotlight falloff 120 }", &["`falloff` above 90"]);
    refuse("sphere { 0, 9 pigment { rgbt .5 } } fog { distance 1 }", &["inside a clear solid"]);
    refuse("#fopen F \"out.txt\" write", &["`#fopen`"]);
    refuse("#declare Radius = 1; sphere { 0, Radios }", &["`Radios` is not defined", "`Radius`"]);
    refuse("mesh2 { vertex_vectors { 1, 0 } face_indices { 1, <0, 0, 1> } }", &["index 1"]);
}

#[test]
fn fog_is_left_out_if_the_camera_is_in_a_solid() {
    let cases = [
        ("sphere { 0, 1 scale <9, 1, 1> translate 5 * x }", true),
        ("sphere { 0, 1 scale <1, 9, 1> translate 5 * x }", false),
        ("sphere { 5 * x, 1 inverse }", true),
        ("sphere { 0, 9 hollow }", false),
        ("cylinder { -z, z, 1 open }", true),
        ("cone { -z, 0, 3 * z, 1 translate x / 2 }", false),
        ("torus { 3, 1 translate 3 * x }", true),
        ("torus { 3, 1 }", false),
        ("plane { y, 0 }", true),
        ("quadric { <1, 0, 1>, 0, 0, -1 }", true),
        ("difference { box { -2, 2 } sphere { 0, 1 } }", false),
        ("difference { box { -2, 2 } sphere { 0, 1 } translate 1.5 * x }", true),
        ("intersection { box { -2, 2 } plane { y, -1 } }", false),
    ];
    let folder = Folder::default();
    for (solid, is_around_camera) in cases {
        folder.write("a.pov", format!("{solid} fog {{ distance 5 rgb y }}"));
        let text = String::from_utf8(folder.succeed(&["convert", "a.pov", "-o", "-"]).stdout).unwrap();
        assert_eq!(text.contains("depth_cue"), !is_around_camera, "{solid}");
    }
}

#[test]
fn runaway_programs_meet_limits() {
    refuse("#macro M() M() #end M()", &["nested deeper than the limit"]);
    refuse("#include \"a.pov\"", &["nested deeper than the limit"]);
    refuse(&format!("#declare A = {}", "(".repeat(100_000)), &["nested deeper than the limit"]);
    refuse("#declare A = array[100000][100000]", &["more elements than the limit"]);
    refuse("#declare S = \"a\" #while (1) #declare S = concat(S, S) #end", &["longer than the limit"]);
    refuse("#while (1) #if (file_exists(\"b\")) #end #end", &["more steps than the limit"]);
    refuse("#declare A = array[1] #while (1) #declare A = array[1] { A } #end", &["nested deeper"]);
}

#[test]
fn includes_obey_confine() {
    let folder = Folder::default();
    folder.write("secret.inc", "#error \"seen\"");
    folder.write("scenes/a.pov", "#include \"colors.inc\" #include \"../secret.inc\"");
    folder.refuse(&["check", "scenes/a.pov"], &["seen"]);
    folder.refuse(&["check", "scenes/a.pov", "--confine", "scenes"], &["secret.inc", "--confine"]);
}

#[test]
fn converted_scenes_render_to_the_same_bytes() {
    let folder = samples();
    image::RgbaImage::from_fn(2, 2, |x, y| [200, 90 * x as u8, 0, 100 + 99 * y as u8].into())
        .save(folder.path("a.png"))
        .unwrap();
    folder.write("map.pov", "#include \"scene.pov\" sphere { 0, 1 pigment { image_map { png \"a\" map_type 1 } } translate 2 * y }");
    folder.write("out/keep", "");
    for (scene, converted) in [("map.pov", "out/a.ron"), ("map.pov", "out/a.json")] {
        folder.succeed(&["convert", scene, "-o", converted]);
        assert!(picture(&folder, &[scene]) == picture(&folder, &[converted]), "{converted}");
    }
}

#[test]
fn without_a_size_the_picture_has_the_cameras_shape() {
    let folder = Folder::default();
    for (camera, size, expected) in [
        ("right 8 * x", &[][..], (800, 100)),
        ("right -x up 6 * y", &[], (100, 600)),
        ("right 8 * x", &["--size", "20x30"], (20, 30)),
    ] {
        folder.write("a.pov", format!("camera {{ {camera} }} sphere {{ 5 * z, 1 }}"));
        let outcome = folder.succeed(&[&["a.pov", "--samples", "1", "-o", "-"], size].concat());
        assert_eq!(image::load_from_memory(&outcome.stdout).unwrap().to_rgb8().dimensions(), expected);
    }
}
