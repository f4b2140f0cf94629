"""The dialogs that put a question about the plan, and those that show its reply."""
