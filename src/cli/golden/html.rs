//! The results as one HTML file that needs no other. Without scripts it still shows every image.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::report_images::Exhibits;
use super::results::{Finding, Outcome, Results};
use crate::text::printable;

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
