"""The page of traces. It is one widget that paints everything, so no event is a graphics item."""
