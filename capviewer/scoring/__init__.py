"""Stages, A phases, the CAP rules and their measures, and the review with its history."""
