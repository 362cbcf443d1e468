//! DEVStone on xdevs.rs, from its own builders. Usage: `xdevs-devstone KIND WIDTH DEPTH`.

use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::Simulator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kind, width, depth] = &arguments[..] else { return Err("usage: xdevs-devstone KIND WIDTH DEPTH".into()) };
    let create = match kind.as_str() {
        "LI" => LI::create,
        "HI" => HI::create,
        "HO" => HO::create,
        "HOmod" => HOmod::create,
        _ => return Err("the kind is LI, HI, HO or HOmod".into()),
    };
    let mut model = create(width.parse()?, depth.parse()?, 0, 0);
    // The crate keeps its transition counts private, so the cycles are what can be compared.
    let mut cycles = 0;
    let mut next = model.start(0.0);
    while next.is_finite() {
        model.collection(next);
        next = model.transition(next);
        cycles += 1;
    }
    println!("{{\"cycles\":{cycles}}}");
    std::process::exit(0);
}
