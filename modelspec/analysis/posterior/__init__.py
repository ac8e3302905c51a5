"""The priors and the likelihood of a model with targets, and the checks of a posterior in use."""
