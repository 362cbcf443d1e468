//! The statistics of activity nodes, in the summary.

use std::io;

use evtick_models::activity::NodeStatistics;
use unicode_width::UnicodeWidthStr;

use super::table::{MODEL, PLAIN, STRONG, Table};

const MOST_NODES: usize = 40;
const MOST_ACTIVITIES: usize = 10;

const HEADINGS: [&str; 9] =
    ["node", "received", "completed", "lost", "throughput", "utilisation", "mean wait", "mean queue", "longest queue"];

/// Writes a row for each node, which comes with the name to call it by.
pub(super) fn write_nodes(table: &mut Table, nodes: &[(String, &NodeStatistics)]) -> io::Result<()> {
    if nodes.is_empty() {
        return Ok(());
    }
    let shown = nodes.iter().take(MOST_NODES).map(|(name, node)| cells(name, node));
    let rows: Vec<[String; 9]> = std::iter::once(HEADINGS.map(String::from)).chain(shown).collect();
    let widths: [usize; 9] = std::array::from_fn(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0));
    table.write_line(&[])?;
    for (index, row) in rows.iter().enumerate() {
        let mut figures = " ".repeat(widths[0] - row[0].width());
        figures.extend(row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")));
        let styles = if index == 0 { [STRONG; 2] } else { [MODEL, PLAIN] };
        table.write_line(&[(&row[0], styles[0]), (&figures, styles[1])])?;
    }
    write_rest(table, nodes.len(), MOST_NODES)
}

/// Writes the name, processing time and control time of each activity.
pub(super) fn write_times(table: &mut Table, activities: &[(String, f64, f64)]) -> io::Result<()> {
    if !activities.is_empty() {
        table.write_line(&[])?;
    }
    for (name, processing, control) in activities.iter().take(MOST_ACTIVITIES) {
        let times = format!(": processing time {}, control time {}", figure(*processing), figure(*control));
        table.write_line(&[(name, MODEL), (&times, PLAIN)])?;
    }
    write_rest(table, activities.len(), MOST_ACTIVITIES)
}

fn write_rest(table: &mut Table, count: usize, shown: usize) -> io::Result<()> {
    match count.saturating_sub(shown) {
        0 => Ok(()),
        rest => table.write_line(&[(&format!("… and {rest} more; choose among them with --only"), PLAIN)]),
    }
}

fn cells(name: &str, node: &NodeStatistics) -> [String; 9] {
    [
        name.to_owned(),
        node.received.to_string(),
        node.completed.to_string(),
        node.lost.to_string(),
        figure(node.throughput),
        format!("{:.1}%", 100.0 * node.utilisation),
        figure(node.mean_wait),
        figure(node.mean_queue),
        node.longest_queue.to_string(),
    ]
}

/// Four significant digits, or all of the whole part.
fn figure(number: f64) -> String {
    let rounded = if number >= 1000.0 { number.round() } else { format!("{number:.3e}").parse().unwrap_or(number) };
    evtick_runtime::Value::Number(rounded).to_string()
}
