//! Writes the results as one self-contained HTML file. Without scripts it still shows every image.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::report_images::ReportImages;
use super::results::{CaseOutcome, CaseResult, SuiteResults};
use crate::output::Sink;
use crate::text::printable;

fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}

pub fn write(results: &SuiteResults, page: &mut Sink) -> io::Result<()> {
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
    let with_outcome = |outcome| results.cases.iter().filter(move |result| result.outcome == outcome);
    for outcome in [CaseOutcome::Failed, CaseOutcome::Missing, CaseOutcome::Broken, CaseOutcome::Updated] {
        with_outcome(outcome).try_for_each(|result| write_section(page, result))?;
    }
    let passed: Vec<_> = with_outcome(CaseOutcome::Passed).collect();
    if !results.orphans.is_empty() {
        writeln!(page, r#"<section class="orphans"><h2>Golden images with no scene</h2><ul>"#)?;
        for orphan in &results.orphans {
            writeln!(page, "<li>{}</li>", escape(&orphan.to_string_lossy()))?;
        }
        writeln!(page, "</ul></section>")?;
    }
    if !passed.is_empty() {
        writeln!(
            page,
            r#"<section class="passed"><h2><span class="badge">passed</span></h2><div class="gallery">"#
        )?;
        for result in passed {
            if let ReportImages::Thumbnail(png) = &result.report_images {
                write_figure(page, &result.case.name(), png)?;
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

fn write_section(page: &mut Sink, result: &CaseResult) -> io::Result<()> {
    let (outcome, name, details) =
        (result.outcome.name(), escape(&result.case.name()), escape(&result.details()));
    writeln!(
        page,
        r#"<section class="{outcome}"><h2><span class="badge">{outcome}</span> <span class="name">{name}</span></h2><pre>{details}</pre>"#
    )?;
    match &result.report_images {
        ReportImages::Changed(pngs) => {
            let [x, y] = result
                .comparison
                .as_ref()
                .and_then(|comparison| comparison.difference?.worst_pixel)
                .unwrap_or_default();
            writeln!(page, r#"<div class="row compared" data-x="{x}" data-y="{y}">"#)?;
            ["golden", "actual", "difference"]
                .iter()
                .zip(pngs)
                .try_for_each(|(caption, png)| write_figure(page, caption, png))?;
            writeln!(page, "</div>")?;
        }
        ReportImages::New(png) => {
            writeln!(page, r#"<div class="row">"#)?;
            write_figure(page, "actual", png)?;
            writeln!(page, "</div>")?;
        }
        ReportImages::None | ReportImages::Thumbnail(_) => {}
    }
    writeln!(page, "</section>")
}

fn write_figure(page: &mut Sink, caption: &str, png: &[u8]) -> io::Result<()> {
    let (caption, data) = (escape(caption), STANDARD.encode(png));
    writeln!(
        page,
        r#"<figure><img alt="{caption}" src="data:image/png;base64,{data}"><figcaption>{caption}</figcaption></figure>"#
    )
}
