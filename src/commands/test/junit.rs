//! Test results as JUnit XML.

use std::io::{self, Write};

use evtick_xml::escape;

use super::cases::{Status, Suite, number_of};

fn totals(suites: &[Suite]) -> String {
    let tests: usize = suites.iter().map(|suite| suite.cases.len()).sum();
    let [failures, errors] = [Status::Failed, Status::Invalid].map(|status| number_of(suites, status));
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#)
}

pub(crate) fn write(out: &mut dyn Write, suites: &[Suite]) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="evtick" {}>"#, totals(suites))?;
    for suite in suites {
        // The schema that Jenkins checks by allows `skipped` here, but not on the root.
        let (name, only) = (escape(&suite.name), std::slice::from_ref(suite));
        writeln!(
            out,
            r#"  <testsuite name="{name}" {} skipped="{}">"#,
            totals(only),
            number_of(only, Status::Skipped)
        )?;
        for case in &suite.cases {
            write!(out, r#"    <testcase classname="{name}" name="{}""#, escape(&case.title))?;
            let element = match case.status {
                Status::Passed => {
                    writeln!(out, "/>")?;
                    continue;
                }
                Status::Failed => "failure",
                Status::Skipped => "skipped",
                Status::Invalid => "error",
            };
            let lines: Vec<_> = case.details.iter().map(|line| escape(line)).collect();
            let (message, text) = (lines.first().cloned().unwrap_or_default(), lines.join("\n"));
            writeln!(out, ">\n      <{element} message=\"{message}\">{text}</{element}>\n    </testcase>")?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}
