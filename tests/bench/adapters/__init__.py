"""Programs that run in the environment of one peer each, and fit a recording with it."""
