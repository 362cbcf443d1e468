//! Undo and redo. A step may change several files, as a rename does, and is then taken back in all of them.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result};

const MOST_STEPS: usize = 1000;
const MOST_BYTES: usize = 256 << 20;

/// A file's name, and a text that it has or had.
pub(super) type Text = (String, Arc<str>);

/// The texts to go back to.
type Step = Vec<Text>;

#[derive(Clone, Copy)]
pub(super) enum Way {
    Undo,
    Redo,
}

#[derive(Default)]
pub(super) struct History {
    /// For each way, the steps that can be taken, the next last.
    steps: [Vec<Step>; 2],
}

fn touches(step: &Step, file: &str) -> bool {
    step.iter().any(|(name, _)| name == file)
}

fn shares_a_file(step: &Step, other: &Step) -> bool {
    step.iter().any(|(name, _)| touches(other, name))
}

impl History {
    /// Notes the texts that an edit replaces. With `joins`, the edit is part of that file's latest step.
    pub(super) fn record(&mut self, mut before: Step, joins: Option<&str>) {
        let [done, undone] = &mut self.steps;
        // Redoing part of what was undone in other files would skip the steps that are dropped here.
        if undone.iter().any(|step| step.len() > 1 && shares_a_file(step, &before)) {
            undone.clear();
        }
        undone.retain(|step| !shares_a_file(step, &before));
        match done.last_mut().filter(|latest| joins.is_some_and(|file| touches(latest, file))) {
            Some(latest) => {
                before.retain(|(name, _)| !touches(latest, name));
                latest.extend(before);
            }
            None => done.push(before),
        }
        let mut bytes = 0;
        let fits = |step: &&Step| {
            bytes += step.iter().map(|(_, text)| text.len()).sum::<usize>();
            bytes <= MOST_BYTES
        };
        let kept = done.iter().rev().take(MOST_STEPS).take_while(fits).count().max(1);
        done.drain(..done.len() - kept);
    }

    pub(super) fn can_go(&self, way: Way, file: &str) -> bool {
        self.steps[way as usize].iter().any(|step| touches(step, file))
    }

    /// Takes the next step that touches `file`. `replace` gives a file a text, and returns the one that it had.
    pub(super) fn go(&mut self, way: Way, file: &str, replace: impl FnMut(Text) -> Text) -> Result<()> {
        let steps = &mut self.steps[way as usize];
        let Some(at) = steps.iter().rposition(|step| touches(step, file)) else { return Ok(()) };
        let is_in_the_way = |(name, _): &&Text| steps[at + 1..].iter().any(|later| touches(later, name));
        if let Some((other, _)) = steps[at].iter().find(is_in_the_way) {
            let error = Diagnostic::error(format!("this step also changes `{other}`, which has other steps before it"));
            return Err(error.with_help("open that file and take those first"));
        }
        let back = steps.remove(at).into_iter().map(replace).collect();
        self.steps[1 - way as usize].push(back);
        Ok(())
    }
}
