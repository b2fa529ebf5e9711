"""From a train and a route to a run: track, speed envelope, drivers and integrators."""
