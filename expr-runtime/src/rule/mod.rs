//! Rules over a struct.
