"""One module a file format, and `recognise`, which tells them apart by content."""
