"""Processes that claim a batch, grade it and store it, and the queues that wake them."""
