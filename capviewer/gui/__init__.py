"""The window: views over the review, and the worker threads."""
