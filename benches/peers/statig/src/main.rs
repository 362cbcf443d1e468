//! The toggle chart on statig, compiled into its program. Usage: `statig-toggle EVENTS`.

use std::hint::black_box;

use statig::prelude::*;

struct Toggle;

/// statig has no parallel states, so each of the chart's two regions is a machine.
#[derive(Default)]
struct Region {
    count: i64,
}

#[state_machine(initial = "State::off()")]
impl Region {
    #[state(superstate = "inner")]
    fn off(&mut self, event: &Toggle) -> Outcome<State> {
        self.switch(event, State::on())
    }

    #[state(superstate = "inner")]
    fn on(&mut self, event: &Toggle) -> Outcome<State> {
        self.switch(event, State::off())
    }

    #[superstate(superstate = "outer")]
    fn inner() -> Outcome<State> {
        Super
    }

    #[superstate]
    fn outer() -> Outcome<State> {
        Super
    }
}

impl Region {
    fn switch(&mut self, _: &Toggle, target: State) -> Outcome<State> {
        if self.count < 0 {
            return Super;
        }
        self.count += 1;
        Transition(target)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let events: u64 = std::env::args().nth(1).ok_or("usage: statig-toggle EVENTS")?.parse()?;
    let mut regions = [Region::default().state_machine(), Region::default().state_machine()];
    for _ in 0..events {
        // Or the optimiser could work out the counts without taking the steps.
        for region in black_box(&mut regions) {
            region.handle(&Toggle);
        }
    }
    let [left, right] = regions.map(|region| region.count);
    println!("{{\"left\":{left},\"right\":{right}}}");
    Ok(())
}
