"""Answers, models and histories as words, JSON and HTML."""
