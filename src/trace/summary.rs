//! The end of the text trace.

use std::io;
use std::rc::Rc;

use evtick_runtime::{EndReason, Summary, Value, Variables};
use unicode_width::UnicodeWidthStr;

use super::table::{MODEL, PLAIN, STRONG, Table};
use super::words::literal;

/// Writes the sections of the summary. `atomics` has the final variables by the atomic's name, if they are wanted.
pub(super) fn write(table: &mut Table, summary: &Summary, atomics: &[(Rc<str>, &Variables)]) -> io::Result<()> {
    if table.has_rows() {
        table.write_line(&[])?;
    }
    table.write_line(&[(&ending(summary), STRONG)])?;
    table.write_line(&[(&totals(summary), PLAIN)])?;
    write_variables(table, atomics)
}

fn ending(summary: &Summary) -> String {
    let (time, last) = (Value::Number(summary.time), Value::Number(summary.last));
    match summary.reason {
        EndReason::Passive if time == last => format!("Ended at time {last}: every model is passive."),
        EndReason::Passive => format!("Ended at time {time}: every model has been passive since {last}."),
        EndReason::Until if time == last => format!("Ran until time {time}."),
        EndReason::Until => format!("Ran until time {time}; the last transition was at {last}."),
        _ => format!("The run was stopped at time {time}."),
    }
}

fn totals(summary: &Summary) -> String {
    let Summary { internal, external, confluent, messages, dropped, .. } = *summary;
    let counted = |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let lost = if dropped > 0 { format!(", {dropped} dropped for parts that had left") } else { String::new() };
    format!(
        "{} ({internal} internal, {external} external, {confluent} confluent), {} delivered{lost}",
        counted(internal + external + confluent, "transition"),
        counted(messages, "message"),
    )
}

fn write_variables(table: &mut Table, atomics: &[(Rc<str>, &Variables)]) -> io::Result<()> {
    let with_variables = atomics.iter().filter(|(_, variables)| !variables.is_empty());
    let Some(width) = with_variables.map(|(name, _)| name.width()).max() else { return Ok(()) };
    table.write_line(&[])?;
    for (atomic, variables) in atomics {
        for (index, (name, value)) in variables.iter().enumerate() {
            let atomic = if index == 0 { atomic } else { "" };
            let rest = format!("{}  {name} = {}", " ".repeat(width - atomic.width()), literal(value));
            table.write_line(&[(atomic, MODEL), (&rest, PLAIN)])?;
        }
    }
    Ok(())
}
