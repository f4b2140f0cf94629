"""What a revision changes, and what becomes of the limits that were set before it."""
