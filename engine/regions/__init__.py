"""Indifference regions: the reference points whose answer is already proven."""
