//! `evtick draw`.

use std::path::PathBuf;

use evtick_views::diagram::Diagram;
use evtick_xml::OutputKind;

use crate::destination::{Destination, Force, warn_of_other_format};
use crate::failure::Outcome;
use crate::options;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A model of any kind, a UML file, lib:NAME, a scenario or a log
    #[arg(value_name = "MODEL")]
    file: String,

    /// Give a parameter of the root a value (repeatable)
    #[arg(long, value_name = "NAME=EXPR")]
    set: Vec<String>,

    /// The point of a scenario's sweep, from 0
    #[arg(long, value_name = "N")]
    point: Option<usize>,

    /// The SVG file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    force: Force,

    /// Draw this part, such as line.cpu[0], in place of the root
    #[arg(long, value_name = "PATH", default_value = "", hide_default_value = true)]
    part: String,

    /// Draw only this state of a chart, with what it holds and the states that its transitions join it to
    #[arg(long, value_name = "ID")]
    state: Option<String>,

    /// Show this many levels of states, and fold those of the last
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: Option<u32>,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let options = options::Options::of_model(args.file, args.set, args.point);
    let setup = options.setup()?;
    let mut diagram = Diagram::of_part(&options::load_outline(&setup)?, &args.part)?;
    if let Some(state) = &args.state {
        diagram = diagram.of_state(state)?;
    }
    if let Some(depth) = args.depth {
        // The levels are counted from inside the state that is drawn.
        diagram = diagram.to_depth(depth as usize + usize::from(args.state.is_some()));
    }
    let svg = diagram.svg();
    warn_of_other_format(args.output.as_deref(), "SVG");
    Destination::of(OutputKind::SVG, args.output, args.force, &options, &setup)?
        .write(|out| out.write_all(svg.as_bytes()))
}
