"""What the UI uses in place of the engine and storage, which it may not import.

`live` reads a session, `lines` writes the commands that change it, `feedback` says what came of one, `files` finds and
checks files, and `values` names the immutable types that these hand out.
"""
