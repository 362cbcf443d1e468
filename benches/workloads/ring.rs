//! A ring of timers that message their neighbours.

use evtick_runtime::{Advance, Atomic, Bag, Context, Interface, Model, Outputs, Result, Time, name};

#[derive(Default)]
struct Node {
    deadline: Time,
    heard: usize,
}

impl Atomic for Node {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.internal(context)
    }

    fn time_advance(&self) -> Advance {
        Advance::At(self.deadline)
    }

    fn output(&self, outputs: &mut Outputs) {
        outputs.send(name!("out"), 1);
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        let delay = context.random().exponential(1.0)?;
        self.deadline = context.deadline(delay)?;
        Ok(())
    }

    fn external(&mut self, bag: &mut Bag, _: &mut Context) -> Result<()> {
        self.heard += bag.len();
        Ok(())
    }
}

pub(crate) fn model(size: usize) -> Result<Model> {
    let node = Model::atomic(Interface::new("Node").input("in").output("out"), Node::default);
    let mut ring = Model::coupled(Interface::new("Ring"));
    let nodes = ring.array("node", std::iter::repeat_n(node, size))?;
    for (position, node) in nodes.iter().enumerate() {
        ring.connect(node.port(name!("out")), nodes[(position + 1) % size].port(name!("in")))?;
    }
    ring.build()
}
