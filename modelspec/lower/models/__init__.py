"""The kinds of model. Each is lowered to paths, processes and flows, which back ends read."""
