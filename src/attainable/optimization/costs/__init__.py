"""Reading, checking and adding up costs."""
