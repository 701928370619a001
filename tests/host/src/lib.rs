//! Hosts that load the built bundles, for tests, the demo and the benchmark.
