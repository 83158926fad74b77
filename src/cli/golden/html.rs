//! The results as one HTML file that needs no other. Without scripts it still shows every image.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::{RgbaImage, imageops};

use super::Results;
use super::case::{Finding, Outcome};
use crate::film::{Image, Layout, Precision};
use crate::output::{Encoder, Format};
use crate::text::printable;

/// The longer side of a passing image. Whole ones would make a large suite's report huge.
const THUMBNAIL: u32 = 160;

/// A case's pictures, as PNG files.
pub enum Exhibits {
    None,
    Thumbnail(Vec<u8>),
    /// With no golden image to set against it.
    New(Vec<u8>),
    /// Golden, actual and difference.
    Changed([Vec<u8>; 3]),
}

impl Exhibits {
    pub fn thumbnail(image: &Image) -> Self {
        let longer = image.width().max(image.height()).max(THUMBNAIL);
        let [width, height] = image.size().map(|side| (side * THUMBNAIL / longer).max(1));
        Self::Thumbnail(png(&from_rgba(imageops::thumbnail(&to_rgba(image), width, height))))
    }

    pub fn new_image(image: &Image) -> Self {
        Self::New(png(image))
    }

    pub fn changed(images: [&Image; 3]) -> Self {
        Self::Changed(images.map(png))
    }
}

fn to_rgba(image: &Image) -> RgbaImage {
    RgbaImage::from_fn(image.width(), image.height(), |x, y| image.pixel(x, y).into())
}

fn from_rgba(image: RgbaImage) -> Image {
    Image::from_bytes(image.dimensions().into(), Layout { alpha: true, ..Layout::RGB8 }, image.into_raw())
}

fn png(image: &Image) -> Vec<u8> {
    if image.layout().precision == Precision::Float {
        return png(&from_rgba(to_rgba(image)));
    }
    let mut file = Vec::new();
    Encoder::from(Format::Png)
        .write(image, &mut file)
        .expect("PNG holds whole numbers, and memory takes them");
    file
}

fn text(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}

pub fn write(results: &Results, page: &mut BufWriter<&File>) -> io::Result<()> {
    let (summary, version, style) =
        (results.summary(), env!("CARGO_PKG_VERSION"), include_str!("report.css"));
    writeln!(
        page,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{summary} · raytrace test</title>
<style>{style}</style>
<header><h1>{summary}</h1><p>Golden-image tests, raytrace {version}</p></header>"#
    )?;
    let (passed, mut others): (Vec<_>, Vec<_>) =
        results.findings.iter().partition(|finding| finding.outcome == Outcome::Passed);
    others.sort_by_key(|finding| finding.outcome);
    others.into_iter().try_for_each(|finding| section(page, finding))?;
    if !results.orphans.is_empty() {
        writeln!(page, r#"<section class="orphans"><h2>Golden images with no scene</h2><ul>"#)?;
        for orphan in &results.orphans {
            writeln!(page, "<li>{}</li>", text(&orphan.to_string_lossy()))?;
        }
        writeln!(page, "</ul></section>")?;
    }
    if !passed.is_empty() {
        writeln!(
            page,
            r#"<section class="passed"><h2><span class="badge">passed</span></h2><div class="gallery">"#
        )?;
        for finding in passed {
            if let Exhibits::Thumbnail(png) = &finding.exhibits {
                figure(page, &finding.case.name(), png)?;
            }
        }
        writeln!(page, "</div></section>")?;
    }
    writeln!(
        page,
        "{}<script>{}</script>\n</html>",
        include_str!("inspector.html"),
        include_str!("report.js")
    )
}

fn section(page: &mut impl Write, finding: &Finding) -> io::Result<()> {
    let (outcome, name, details) =
        (finding.outcome.name(), text(&finding.case.name()), text(&finding.details()));
    writeln!(
        page,
        r#"<section class="{outcome}"><h2><span class="badge">{outcome}</span> <span class="name">{name}</span></h2><pre>{details}</pre>"#
    )?;
    match &finding.exhibits {
        Exhibits::Changed(pngs) => {
            let [x, y] = finding
                .verdict
                .as_ref()
                .and_then(|verdict| verdict.difference?.worst_pixel)
                .unwrap_or_default();
            writeln!(page, r#"<div class="row compared" data-x="{x}" data-y="{y}">"#)?;
            ["golden", "actual", "difference"]
                .iter()
                .zip(pngs)
                .try_for_each(|(caption, png)| figure(page, caption, png))?;
            writeln!(page, "</div>")?;
        }
        Exhibits::New(png) => {
            writeln!(page, r#"<div class="row">"#)?;
            figure(page, "actual", png)?;
            writeln!(page, "</div>")?;
        }
        Exhibits::None | Exhibits::Thumbnail(_) => {}
    }
    writeln!(page, "</section>")
}

fn figure(page: &mut impl Write, caption: &str, png: &[u8]) -> io::Result<()> {
    let (caption, data) = (text(caption), STANDARD.encode(png));
    writeln!(
        page,
        r#"<figure><img alt="{caption}" src="data:image/png;base64,{data}"><figcaption>{caption}</figcaption></figure>"#
    )
}
