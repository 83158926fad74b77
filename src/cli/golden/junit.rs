//! The results as JUnit XML, which CI dashboards read.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::results::{Finding, Outcome, Results};
use crate::text::printable;

pub fn write(results: &Results, file: &mut BufWriter<&File>) -> io::Result<()> {
    let totals = [
        ("name", "raytrace".to_owned()),
        ("tests", results.findings.len().to_string()),
        ("failures", (results.count(Outcome::Failed) + results.count(Outcome::Missing)).to_string()),
        ("errors", results.count(Outcome::Broken).to_string()),
        ("time", format!("{:.3}", results.seconds)),
    ];
    let totals = totals.iter().map(|(name, value)| (*name, value.as_str()));
    let mut xml = Writer::new_with_indent(&mut *file, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(totals.clone()).write_inner_content(|xml| {
        xml.create_element("testsuite")
            .with_attributes(totals)
            .write_inner_content(|xml| {
                results.findings.iter().try_for_each(|finding| test_case(xml, finding))
            })
            .map(drop)
    })?;
    writeln!(file)
}

fn test_case(xml: &mut Writer<impl Write>, finding: &Finding) -> io::Result<()> {
    let (name, time) = (printable(&finding.case.name()), format!("{:.3}", finding.seconds));
    let element = xml.create_element("testcase").with_attributes([
        ("classname", "raytrace"),
        ("name", &name),
        ("time", &time),
    ]);
    let kind = match finding.outcome {
        Outcome::Passed | Outcome::Updated => return element.write_empty().map(drop),
        Outcome::Failed | Outcome::Missing => "failure",
        Outcome::Broken => "error",
    };
    let details = printable(&finding.details());
    let attributes = [("type", finding.outcome.name()), ("message", details.lines().next().unwrap_or(""))];
    element
        .write_inner_content(|xml| {
            xml.create_element(kind)
                .with_attributes(attributes)
                .write_text_content(BytesText::new(&details))
                .map(drop)
        })
        .map(drop)
}
