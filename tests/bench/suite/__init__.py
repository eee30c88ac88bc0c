"""The sections of tests/bench/run."""
