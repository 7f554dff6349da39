"""What every layer needs: errors, time spans, folders, progress."""
