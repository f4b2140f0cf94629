"""What the UI uses in place of the engine and storage, which it may not import.

`live` reads a session, `unasked` has what is worked out meanwhile, `lines` writes the commands that change it,
`feedback` says what came of one, `files` finds and checks files, and `values` names the types that these hand out.
"""
