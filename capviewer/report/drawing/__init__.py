"""Draw a document with Qt: to a PDF file, or to pictures for a preview."""
