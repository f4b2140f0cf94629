"""What the help says of the room."""

HELP = """Your objectives pull against each other, so no plan is best in all of them. paretrail finds the plans that
cannot be improved in one objective without a loss in another. Move among them until one suits you: improve
what you find too poor, hold what you will not give up, keep the good ones, and choose.

There is no Save. Every step is on disk before you see it, and nothing is ever lost."""

QUESTIONS = {
    "note": ("Note", "It stays with this step, in the trail and in the report."),
    "branch": ("Name this branch", "The name follows the steps that you make from here, so you can come back to it."),
    "keep": ("Keep this plan as…", "It goes on the shortlist under this name."),
    "choose": (
        "Choose this plan",
        "Say why. The reason goes on record with the choice, and you can still change your mind.",
    ),
}
