"""The questions that a meeting asks of a plan, each answered by ordinary programs."""
