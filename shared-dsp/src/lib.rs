//! Periphon's maths, filters and processors.
