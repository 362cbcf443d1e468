//! The options for charts that were written for another program.

use clap::builder::PossibleValuesParser;
use evtick_runtime::{Name, Value};
use evtick_statecharts::{Adaptation, Assumption};

#[derive(clap::Args, Default)]
pub(crate) struct Adapting {
    /// Events that charts send to their host, such as 'out.*', to be treated as outputs (repeatable)
    #[arg(long, value_name = "EVENTS", value_delimiter = ',', help_heading = HEADING)]
    outputs: Vec<String>,

    /// A script that defines what charts expect of their host (repeatable)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    host_script: Vec<String>,

    /// Read charts as another engine would (repeatable)
    #[arg(long, value_name = "READING", value_parser = readings(), value_delimiter = ',', help_heading = HEADING)]
    assume: Vec<String>,
}

const HEADING: &str = "Charts for other programs";

fn readings() -> PossibleValuesParser {
    PossibleValuesParser::new(Assumption::ALL.iter().map(|known| known.0))
}

impl Adapting {
    /// The arguments of the root that the options stand for.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = (Name, Value)> {
        let lists = [
            (Adaptation::OUTPUTS, &self.outputs),
            (Adaptation::HOST, &self.host_script),
            (Adaptation::ASSUME, &self.assume),
        ];
        let given = lists.into_iter().filter(|(_, list)| !list.is_empty());
        given.map(|(name, list)| (Name::new(name), Value::list(list.iter().map(String::as_str))))
    }
}
