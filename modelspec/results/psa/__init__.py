"""What a probabilistic analysis finds: its draws, and the statistics of them."""
