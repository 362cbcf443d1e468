//! W3C SCXML statecharts as DEVS atomic models, for evtick.
