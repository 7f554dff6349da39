"""Simulated sleep: a plan of stages and events, and the signals that follow from it."""
