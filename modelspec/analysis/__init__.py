"""Questions put to a model. Each lowers it to a Program, runs that, and returns `results`."""
