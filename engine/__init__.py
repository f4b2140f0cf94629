"""Internal. The pure core: models, events, state, history and the solvers."""
