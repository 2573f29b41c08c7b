"""fastrel beside the fastest alternatives, in one run: `python -m benchmarks.peers`."""
