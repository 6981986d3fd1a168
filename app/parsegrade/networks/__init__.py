"""The parsing networks, run without torch."""
