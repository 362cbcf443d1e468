//! The channels into a paced run.

use tokio::sync::mpsc::UnboundedSender;
use tokio::time::Instant;

use super::Speed;
use crate::{Message, Name, Time, Value};

/// A command, with the moment at which it was given.
#[derive(Debug)]
pub(super) struct Order {
    pub(super) at: Instant,
    pub(super) command: Command,
}

#[derive(Debug)]
pub(super) enum Command {
    Message { time: Option<Time>, message: Message },
    Pause,
    Resume,
    SetSpeed(Speed),
    Stop,
    OpenInlet,
    CloseInlet,
}

/// Controls a [`Pacer`](super::Pacer) from any task or thread. Nothing here blocks.
#[derive(Clone, Debug)]
pub struct Remote(UnboundedSender<Order>);

impl Remote {
    pub(super) fn new(orders: UnboundedSender<Order>) -> Remote {
        Remote(orders)
    }

    /// Holds the model's clock. Live messages wait, stamped with the time that it shows.
    pub fn pause(&self) {
        self.give(Command::Pause);
    }

    /// Lets the clock go on from where it was held. So does dropping every remote and inlet.
    pub fn resume(&self) {
        self.give(Command::Resume);
    }

    /// Goes on from the present model time at another speed.
    pub fn set_speed(&self, speed: Speed) {
        self.give(Command::SetSpeed(speed));
    }

    /// Ends the run.
    pub fn stop(&self) {
        self.give(Command::Stop);
    }

    /// A way in for live messages. While one exists, a passive run waits for them instead of ending.
    pub fn inlet(&self) -> Inlet {
        self.give(Command::OpenInlet);
        Inlet(self.clone())
    }

    fn give(&self, command: Command) -> bool {
        self.0.send(Order { at: Instant::now(), command }).is_ok()
    }
}

/// Carries live messages to the inputs of the root, from any task or thread. Nothing here blocks.
#[derive(Debug)]
pub struct Inlet(Remote);

impl Inlet {
    /// Sends a message, stamped with the model time of this moment. Returns false if the pacer is gone.
    pub fn send(&self, port: impl Into<Name>, value: impl Into<Value>) -> bool {
        self.post(None, port.into(), value.into())
    }

    /// Sends a message that is to arrive at `time`, or now if that is past. Returns false if the pacer is gone.
    pub fn send_at(&self, time: Time, port: impl Into<Name>, value: impl Into<Value>) -> bool {
        self.post(Some(time), port.into(), value.into())
    }

    fn post(&self, time: Option<Time>, port: Name, value: Value) -> bool {
        self.0.give(Command::Message { time, message: Message { port, value } })
    }
}

impl Clone for Inlet {
    fn clone(&self) -> Inlet {
        self.0.inlet()
    }
}

impl Drop for Inlet {
    fn drop(&mut self) {
        self.0.give(Command::CloseInlet);
    }
}
