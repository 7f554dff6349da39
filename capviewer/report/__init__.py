"""One report model, drawn as PDF or written as tables."""
