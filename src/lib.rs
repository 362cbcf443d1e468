//! Executable UML in simulated time.
