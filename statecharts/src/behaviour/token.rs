//! The one token that walks an activity.

use evtick_runtime::{Diagnostic, Message, Name, Result, Value};
use evtick_script::{Host, Machine};
use smallvec::SmallVec;

use super::{Activities, Code, Node, Step};

/// An activity under way. It stops at each effect, for the document to carry that out.
pub struct Token<'a, 'b, F, E> {
    graph: &'a Activities<F, E>,
    bag: &'b [Message],
    at: Option<usize>,
    /// The calls and regions that it is in, each region with the position of its message in the bag.
    frames: SmallVec<[(usize, Option<usize>); 4]>,
    /// How many merges, regions and calls it has come to.
    turns: u64,
}

impl<F: Code, E> Activities<F, E> {
    /// Puts a token at the start of an activity. Every pin starts as null, so none carries state from call to call.
    #[inline]
    pub fn start<'b>(&self, activity: usize, bag: &'b [Message], machine: &mut Machine) -> Token<'_, 'b, F, E> {
        self.pins.iter().for_each(|pin| machine.set(pin.slot, Value::Null));
        Token { graph: self, bag, at: self.activities[activity].start, frames: SmallVec::new(), turns: 0 }
    }
}

impl<'a, F: Code, E> Token<'a, '_, F, E> {
    /// Moves on to the next effect. `None` when the activity has ended.
    pub fn next_effect(&mut self, machine: &mut Machine, host: &mut Host) -> Result<Option<&'a E>> {
        loop {
            let Some(position) = self.at else {
                let Some((position, message)) = self.frames.pop() else { return Ok(None) };
                match message {
                    Some(message) => self.expand(position, message + 1, machine),
                    None => self.at = self.graph.nodes[position].next,
                }
                continue;
            };
            let node = &self.graph.nodes[position];
            self.at = node.next;
            match &node.step {
                Step::Effect(effect) => return Ok(Some(effect)),
                Step::Pass => self.count_turn(node, host)?,
                Step::Final => self.leave_regions(machine),
                Step::Decision(flows) => self.at = Some(decide(flows, node, machine, host)?),
                Step::Expansion { .. } => {
                    self.count_turn(node, host)?;
                    self.expand(position, 0, machine);
                }
                Step::Call(callee) => {
                    self.count_turn(node, host)?;
                    self.frames.push((position, None));
                    self.at = self.graph.activities[*callee].start;
                }
                Step::ReadState(pin, variable) => machine.bind(pin.slot, variable.code(), host)?,
                Step::ReadValueOnPort(pin, port) => {
                    let candidates = self.message().map_or(self.bag, std::slice::from_ref);
                    let message = candidates.iter().find(|message| is_on(message, *port));
                    machine.set(pin.slot, message.map_or(Value::Null, |message| message.value.clone()));
                }
            }
        }
    }

    /// Every loop has a merge in it, so counting merges, regions and calls bounds the whole walk.
    #[inline]
    fn count_turn(&mut self, node: &Node<F, E>, host: &mut Host) -> Result<()> {
        self.turns += 1;
        let limit = host.context().limits().script_steps;
        if self.turns <= limit {
            return Ok(());
        }
        let error = Diagnostic::error(format!("the activity took more than {limit} steps")).at(&node.place);
        Err(error.with_help("look for an endless loop, or raise --max-script-steps"))
    }

    /// Enters a region with its first message from `first` on, or goes past it if there is none.
    fn expand(&mut self, region: usize, first: usize, machine: &mut Machine) {
        let node = &self.graph.nodes[region];
        let Step::Expansion { port, start } = node.step else { return };
        let message = (first..self.bag.len()).find(|&index| is_on(&self.bag[index], port));
        self.frames.extend(message.map(|message| (region, Some(message))));
        self.at = if message.is_some() { start } else { node.next };
        self.show_message(machine);
    }

    fn leave_regions(&mut self, machine: &mut Machine) {
        self.frames.truncate(self.frames.iter().rposition(|frame| frame.1.is_none()).map_or(0, |call| call + 1));
        self.show_message(machine);
    }

    /// The message of the innermost region.
    fn message(&self) -> Option<&Message> {
        self.frames.iter().rev().find_map(|frame| frame.1).map(|index| &self.bag[index])
    }

    fn show_message(&self, machine: &mut Machine) {
        if let Some(((port, value), message)) = self.graph.message.zip(self.message()) {
            let text = self.graph.port_texts.get(message.port).cloned();
            machine.set(port, text.unwrap_or_else(|| message.port.as_str().into()));
            machine.set(value, message.value.clone());
        }
    }
}

fn is_on(message: &Message, port: Option<Name>) -> bool {
    port.is_none_or(|port| port == message.port)
}

fn decide<F: Code, E>(
    flows: &[(Option<F>, usize)],
    node: &Node<F, E>,
    machine: &mut Machine,
    host: &mut Host,
) -> Result<usize> {
    for (guard, target) in flows {
        if guard.as_ref().map_or(Ok(true), |guard| machine.truth(guard.code(), host))? {
            return Ok(*target);
        }
    }
    Err(Diagnostic::error("no guard of this decision holds").at(&node.place).with_help("add a flow with when=\"else\""))
}
