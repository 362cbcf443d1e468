//! `evtick draw`.

use std::io::Write;
use std::path::PathBuf;

use evtick_views::diagram::Diagram;

use crate::failure::Outcome;
use crate::options;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A model, or a scenario or log that has one
    #[arg(value_name = "MODEL")]
    file: String,

    /// The SVG file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw this part, such as line.cpu[0], in place of the root
    #[arg(long, value_name = "PATH", default_value = "", hide_default_value = true)]
    part: String,

    /// Give a parameter of the root a value (repeatable)
    #[arg(long, value_name = "NAME=EXPR")]
    set: Vec<String>,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let model = options::load(&options::model_setup(&args.file, &args.set)?)?;
    let svg = Diagram::of_part(&model, &args.part)?.svg();
    match args.output {
        Some(path) => Ok(evtick_xml::save(&path, |file| file.write_all(svg.as_bytes()))?),
        None => Ok(std::io::stdout().write_all(svg.as_bytes())?),
    }
}
