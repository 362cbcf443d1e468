//! DEVStone.

use evtick_runtime::{
    Advance, Atomic, Bag, Context, CoupledBuilder, Interface, Model, Name, Outputs, PartId, Result, name,
};

struct Stone {
    is_active: bool,
    /// Turns of a busy loop in each transition.
    work: u32,
}

impl Stone {
    fn turn(&mut self, is_active: bool) -> Result<()> {
        (0..self.work).for_each(|turn| _ = std::hint::black_box(turn));
        self.is_active = is_active;
        Ok(())
    }
}

impl Atomic for Stone {
    fn time_advance(&self) -> Advance {
        if self.is_active { Advance::After(0.0) } else { Advance::Passive }
    }

    fn output(&self, outputs: &mut Outputs) {
        outputs.send(name!("out"), 0);
    }

    fn internal(&mut self, _: &mut Context) -> Result<()> {
        self.turn(false)
    }

    fn external(&mut self, _: &mut Bag, _: &mut Context) -> Result<()> {
        self.turn(true)
    }
}

pub(crate) fn model(kind: &str, width: usize, depth: usize, work: u32) -> Result<Model> {
    let stone =
        Model::atomic(Interface::new("Stone").input("in").output("out"), move || Stone { is_active: false, work });
    let level = || Model::coupled(Interface::new("Level").input("in1").input("in2").output("out1").output("out2"));
    let mut innermost = level();
    let core = innermost.part("core", stone.clone())?;
    innermost.connect("in1", core.port("in"))?;
    innermost.connect(core.port("out"), "out1")?;
    (1..depth).try_fold(innermost.build()?, |child, _| {
        let mut builder = level();
        let child = builder.part("child", child)?;
        builder.connect("in1", child.port("in1"))?;
        builder.connect(child.port("out1"), "out1")?;
        let row = builder.array("row", vec![stone.clone(); width - 1])?;
        couple_row(&mut builder, kind, child, &row)?;
        if kind == "HOmod" {
            add_triangle(&mut builder, &stone, row)?;
        }
        builder.build()
    })
}

fn couple_row(builder: &mut CoupledBuilder, kind: &str, child: PartId, row: &[PartId]) -> Result<()> {
    let (input, output) = (name!("in"), name!("out"));
    let feed = if matches!(kind, "LI" | "HI") { name!("in1") } else { name!("in2") };
    for (position, stone) in row.iter().enumerate() {
        builder.connect(feed, stone.port(input))?;
        if let ("HI" | "HO", Some(next)) = (kind, row.get(position + 1)) {
            builder.connect(stone.port(output), next.port(input))?;
        }
        match kind {
            "HO" => builder.connect(stone.port(output), name!("out2"))?,
            "HOmod" => builder.connect(stone.port(output), child.port(name!("in2")))?,
            _ => {}
        }
    }
    if kind == "HO" { builder.connect("in1", child.port("in2")) } else { Ok(()) }
}

fn add_triangle(builder: &mut CoupledBuilder, stone: &Model, mut previous: Vec<PartId>) -> Result<()> {
    let longest = previous.len();
    for length in (1..=longest).rev() {
        let row = builder.array(Name::new(&format!("row{length}")), vec![stone.clone(); length])?;
        builder.connect("in2", row[0].port("in"))?;
        for (position, from) in row.iter().enumerate() {
            for to in if length == longest { &previous[..] } else { &previous[position + 1..=position + 1] } {
                builder.connect(from.port(name!("out")), to.port(name!("in")))?;
            }
        }
        previous = row;
    }
    Ok(())
}
