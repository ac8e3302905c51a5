"""The expected value of sample information: what a proposed study is worth."""
