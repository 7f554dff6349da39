"""The panels beside the traces."""
