//! An instance on the quick way, which needs no turn.

use std::rc::Rc;

use evtick_runtime::{Bag, Context, Message, Result, Value};

use super::instance::Instance;
use crate::algorithm::{Detour, Exit, QuickWay};
use crate::events::Class;

impl Instance {
    /// Takes the quick way for an event of `class`. `mail` is a message's value, and `None` for the end of the sleep.
    #[inline(always)]
    pub(super) fn react(
        &mut self,
        class: Class,
        mail: Option<&mut Value>,
        context: &mut Context,
    ) -> Result<(), Detour> {
        let (configuration, has_mail) = (&mut self.root.state.configuration, mail.is_some());
        if let Some(constant) = configuration.constant_reaction(class)
            && let Some(next) = constant.take(has_mail, &mut self.shared.sleep, context)
        {
            *configuration = next;
            return Ok(());
        }
        if self.microstep(class, mail, context)? { self.take_eventless(has_mail, context) } else { Ok(()) }
    }

    /// Says whether eventless transitions are to be tried next.
    #[inline(always)]
    fn microstep(&mut self, class: Class, mail: Option<&mut Value>, context: &mut Context) -> Result<bool, Detour> {
        let (quick, state) = (self.root.automaton.quick_way(), &mut self.root.state);
        let start = state.configuration.quick_reaction(class);
        match quick.follow(start, &mut state.machine, mail, &mut self.shared.sleep, context) {
            None => {}
            Some(Exit::Enter(next)) => state.configuration = Rc::clone(next),
            Some(Exit::GoOn(next)) => {
                next.iter().for_each(|next| state.configuration = Rc::clone(next));
                return Ok(true);
            }
            Some(Exit::Detour(detour)) => return Err(*detour),
        }
        Ok(false)
    }

    /// No code here reads the event. A long run of steps is left to a turn, which counts them.
    #[inline(never)]
    fn take_eventless(&mut self, has_mail: bool, context: &mut Context) -> Result<(), Detour> {
        let eventless = |detour| Detour { is_eventless: true, ..detour };
        for _ in 0..8 {
            if !self.microstep(Class::NONE, has_mail.then_some(&mut Value::Null), context).map_err(eventless)? {
                return Ok(());
            }
        }
        Err(eventless(Detour::at(0)))
    }

    #[inline(never)]
    pub(super) fn receive_several(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let mut position = 0;
        while let Some(port) = bag.get(position).map(|message| message.port) {
            let class = self.root.automaton.chart.classes.of_name(port);
            if self.root.state.configuration.quick_reaction(class) == QuickWay::REST {
                // The chart ignores this port for now, and a large bag is mostly one port's messages.
                let is_run = |run: &&[Message; 4]| run.iter().all(|message| message.port == port);
                position += (4 * bag[position..].as_chunks().0.iter().take_while(is_run).count()).max(1);
                position += bag[position..].iter().take_while(|message| message.port == port).count();
                continue;
            }
            if let Err(detour) = self.react(class, Some(bag.value_mut(position)), context) {
                return self.receive_from(position, Some(detour), bag, context);
            }
            position += 1;
        }
        Ok(())
    }
}
