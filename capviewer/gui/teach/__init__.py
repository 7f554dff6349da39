"""The teaching window. It uses the trace view, the keys and the rules of real scoring."""
