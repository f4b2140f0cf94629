"""The session file: its hash chain, its batches of events, and their bytes."""
