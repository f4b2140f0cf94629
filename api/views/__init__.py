"""Answers, models and histories, as people and programs read them."""
