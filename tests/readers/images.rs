//! The images that textures and environments are read from.

use std::io::Cursor;

use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, Image, Layer, LayerAttributes, WritableImage, f16,
};
use image::{DynamicImage, ImageFormat, RgbImage};

use crate::common::Folder;

/// Returns the fields of a scene in which an image glows, and fills the picture.
fn screen(name: &str) -> String {
    format!(
        "camera: (from: (0, 0, 5), at: (0, 0, 0), orthographic: 2), \
         materials: {{\"m\": Emissive(texture: Image(file: \"{name}\"))}}, \
         objects: [Polygon(vertices: [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], material: \"m\")]"
    )
}

/// Returns the linear pixels of a square picture, row by row.
fn radiance(folder: &Folder, fields: &str, side: u32) -> Vec<[f32; 3]> {
    folder.write("a.ron", format!("(image: (width: {side}, height: {side}, samples: 1), {fields})"));
    let exr = folder.succeed(&["a.ron", "--format", "exr", "-o", "-"]).stdout;
    image::load_from_memory(&exr).unwrap().into_rgb32f().as_chunks().0.to_vec()
}

/// Requires an image of one colour to show that, both as a texture and as an environment.
#[track_caller]
fn assert_shows(name: &str, file: &[u8], expected: [f32; 3]) {
    let folder = Folder::default();
    folder.write(name, file);
    for fields in [screen(name), format!("environment: (file: \"{name}\")")] {
        let shown = radiance(&folder, &fields, 1)[0];
        assert!(
            (0..3).all(|channel| (shown[channel] - expected[channel]).abs() < 2e-3),
            "{fields}: {shown:?}"
        );
    }
}

#[test]
fn a_png_is_decoded_by_its_gamma_unless_that_stands_for_srgb() {
    let png = |gamma: u32, is_srgb: bool| {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 1, 1);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().unwrap();
        writer.write_chunk(png::chunk::gAMA, &gamma.to_be_bytes()).unwrap();
        if is_srgb {
            writer.write_chunk(png::chunk::sRGB, &[0]).unwrap();
        }
        writer.write_image_data(&[51, 102, 255]).unwrap();
        drop(writer);
        file
    };
    assert_shows("a.png", &png(100_000, false), [0.2, 0.4, 1.0]);
    assert_shows("a.png", &png(50_000, false), [0.04, 0.16, 1.0]);
    assert_shows("a.png", &png(45_455, false), [0.0331, 0.1329, 1.0]);
    assert_shows("a.png", &png(100_000, true), [0.0331, 0.1329, 1.0]);
}

#[test]
fn a_radiance_picture_follows_its_header() {
    // The pixel is (6, 3, 0.5).
    let hdr = |header: &str| [format!("{header}\n-Y 1 +X 1\n").as_bytes(), &[192, 96, 16, 131]].concat();
    for (header, expected) in [
        ("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n", [6.0, 3.0, 0.5]),
        ("#?RGBE\r\nEXPOSURE=0\r\n\tEXPOSURE=9\r\n\r", [6.0, 3.0, 0.5]),
        ("#?AUTOPANO\nEXPOSURE= 4\nEXPOSURE=5e-1\n", [3.0, 1.5, 0.25]),
        ("#?RADIANCE\nCOLORCORR=6 1 2\n", [1.0, 3.0, 0.25]),
        // This leaves the XYZ of D65 white.
        ("#?RADIANCE\nFORMAT=32-bit_rle_xyze\nCOLORCORR=6.3126 3 0.45914\n", [1.0; 3]),
    ] {
        assert_shows("a.hdr", &hdr(header), expected);
    }
    let folder = Folder::default();
    for (axes, order) in [
        ("-Y +X", [1, 2, 3, 4]),
        ("-Y -X", [2, 1, 4, 3]),
        ("+Y +X", [3, 4, 1, 2]),
        ("+Y -X", [4, 3, 2, 1]),
        ("+X -Y", [1, 3, 2, 4]),
        ("-X -Y", [3, 1, 4, 2]),
        ("+X +Y", [2, 4, 1, 3]),
        ("-X +Y", [4, 2, 3, 1]),
    ] {
        let header = format!("#?RADIANCE\n\n{} 2\n", axes.replace(' ', " 2 "));
        folder.write(
            "a.hdr",
            [header.into_bytes(), [1, 2, 3, 4].map(|red| [red, 0, 0, 136]).concat()].concat(),
        );
        let shown: Vec<_> =
            radiance(&folder, &screen("a.hdr"), 2).iter().map(|pixel| pixel[0].round() as u8).collect();
        assert_eq!(shown, order, "{axes}");
    }
}

/// Encodes parts, each with a name and channels of one value. The first channel has half floats.
fn exr(parts: &[(&str, &[(&str, f32)])]) -> Vec<u8> {
    let layers = parts.iter().map(|&(name, channels)| {
        let channels = channels.iter().enumerate().map(|(index, &(name, value))| match index {
            0 => AnyChannel::new(name, FlatSamples::F16(vec![f16::from_f32(value); 8])),
            _ => AnyChannel::new(name, FlatSamples::F32(vec![value; 8])),
        });
        Layer::new(
            (4, 2),
            LayerAttributes::named(name),
            Encoding::FAST_LOSSLESS,
            AnyChannels::sort(channels.collect()),
        )
    });
    let (mut file, attributes) = (Cursor::new(Vec::new()), exr::prelude::ImageAttributes::with_size((4, 2)));
    Image::from_layers(attributes, layers.collect::<Vec<_>>()).write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn an_exr_shows_its_picture_in_whichever_channels_that_is() {
    let (plain, color) = ([("R", 6.0), ("G", 3.0), ("B", 0.5)], [6.0, 3.0, 0.5]);
    let albedo = [("View.Albedo.R", 1.0), ("View.Albedo.G", 1.0), ("View.Albedo.B", 1.0)];
    let combined = [("View.Combined.R", 6.0), ("View.Combined.G", 3.0), ("View.Combined.B", 0.5)];
    assert_shows("a.exr", &exr(&[("a", &[albedo, plain].concat())]), color);
    assert_shows("a.exr", &exr(&[("a", &[albedo, combined].concat())]), color);
    assert_shows("a.exr", &exr(&[("a", &albedo)]), [1.0; 3]);
    assert_shows(
        "a.exr",
        &exr(&[("depth", &[("Z", 9.0)]), ("ao", &plain.map(|(name, _)| (name, 1.0))), ("beauty", &plain)]),
        color,
    );
    assert_shows("a.exr", &exr(&[("a", &[("Y", 2.5), ("A", 1.0)])]), [2.5; 3]);
    assert_shows("a.exr", &exr(&[("a", &[("height", 0.25)])]), [0.25; 3]);
    let folder = Folder::default();
    folder.write("a.exr", exr(&[("a", &[("N.X", 0.0), ("N.Y", 1.0), ("N.Z", 0.0)])]));
    folder.write("a.ron", format!("({})", screen("a.exr")));
    folder.refuse(&["check", "a.ron"], &["a.exr", "no layer with R, G and B"]);
}

#[test]
fn every_format_is_read_whole_and_refused_when_cut_short() {
    let (folder, mut random) = (Folder::default(), fastrand::Rng::with_seed(1));
    let noise = RgbImage::from_fn(32, 32, |x, y| [if x.min(y) < 24 { 255 } else { random.u8(..) }; 3].into());
    for extension in ["png", "jpg", "webp", "bmp", "tga", "ppm", "hdr", "exr"] {
        let (name, mut file) = (format!("a.{extension}"), Cursor::new(Vec::new()));
        let image = DynamicImage::from(noise.clone());
        let image = if matches!(extension, "hdr" | "exr") { image.into_rgb32f().into() } else { image };
        image.write_to(&mut file, ImageFormat::from_extension(extension).unwrap()).unwrap();
        let file = file.into_inner();
        // Phones put a video after the picture, which may hold any marker.
        folder.write(&name, [&file[..], if extension == "jpg" { b"\xff\xda" } else { b"" }].concat());
        assert!(
            radiance(&folder, &screen(&name), 32)[8 * 32 + 8].iter().all(|&value| value > 0.99),
            "{name}"
        );
        for length in [file.len() / 2, file.len() - 30] {
            folder.write(&name, &file[..length]);
            folder.refuse(&["check", "a.ron"], &[&name]);
        }
    }
}
