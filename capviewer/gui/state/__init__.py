"""What the views show, and what the commands do to it. No widgets."""
