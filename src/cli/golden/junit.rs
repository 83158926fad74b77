//! Writes the results as JUnit XML, which CI dashboards read.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::results::{CaseOutcome, CaseResult, SuiteResults};
use crate::output::Sink;
use crate::text::printable;

pub fn write(results: &SuiteResults, file: &mut Sink) -> io::Result<()> {
    let totals = [
        ("name", "raytrace".to_owned()),
        ("tests", results.cases.len().to_string()),
        ("failures", (results.count(CaseOutcome::Failed) + results.count(CaseOutcome::Missing)).to_string()),
        ("errors", results.count(CaseOutcome::Broken).to_string()),
        ("time", format!("{:.3}", results.seconds)),
    ];
    let totals = totals.iter().map(|(name, value)| (*name, value.as_str()));
    let mut xml = Writer::new_with_indent(&mut *file, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(totals.clone()).write_inner_content(|xml| {
        xml.create_element("testsuite")
            .with_attributes(totals)
            .write_inner_content(|xml| {
                results.cases.iter().try_for_each(|result| write_test_case(xml, result))
            })
            .map(drop)
    })?;
    writeln!(file)
}

fn write_test_case(xml: &mut Writer<impl Write>, result: &CaseResult) -> io::Result<()> {
    let (name, time) = (printable(&result.case.name()), format!("{:.3}", result.seconds));
    let element = xml.create_element("testcase").with_attributes([
        ("classname", "raytrace"),
        ("name", &name),
        ("time", &time),
    ]);
    let kind = match result.outcome {
        CaseOutcome::Passed | CaseOutcome::Updated => return element.write_empty().map(drop),
        CaseOutcome::Failed | CaseOutcome::Missing => "failure",
        CaseOutcome::Broken => "error",
    };
    let details = printable(&result.details());
    let attributes = [("type", result.outcome.name()), ("message", details.lines().next().unwrap_or(""))];
    element
        .write_inner_content(|xml| {
            xml.create_element(kind)
                .with_attributes(attributes)
                .write_text_content(BytesText::new(&details))
                .map(drop)
        })
        .map(drop)
}
