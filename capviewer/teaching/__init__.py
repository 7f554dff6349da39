"""Simulated nights, lessons, exercises and their marking."""
