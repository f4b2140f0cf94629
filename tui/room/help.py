"""What the help says of the room."""

HELP = """Your objectives pull against each other, so no plan is best in all of them. paretrail finds the plans that
cannot be improved in one objective without a loss in another. Move among them until one suits you: improve
what you find too poor, hold what you will not give up, keep the good ones, and choose.

There is no Save. Every step is on disk before you see it, and nothing is ever lost."""

COMMANDS = (
    ("aim cost=1500", "Aim there; the others as they are now"),
    ("aim 6 10, aim ideal", "Aim at a value for each, or at the best"),
    ("improve cost", "The next better plan"),
    ("improve cost by 5% holding jobs", "At least that much better, jobs no worse"),
    ("require x3 + x5 <= 1", "Any linear condition"),
    ("release 7, release all", "Drop the requirement made at step 7"),
    ("limit budget <= 7500000", "What if a limit were different"),
    ("scale auto, none, 1 2 50", "How units weigh against each other"),
    ("revise FILE", "Go on with another version of the model"),
    ("continue", "Go on with a solve that was stopped"),
    ("undo, redo, goto 7, goto NAME", "Move in the trail"),
    ("branch NAME, note TEXT", "Name this line of steps; add a note"),
    ("keep NAME, drop", "Put on the shortlist, or take off"),
    ("baseline FILE", "Set a plan of your own beside these"),
    ("choose REASON", "Decide on this plan"),
)

QUESTIONS = {
    "note": ("Note", "It stays with this step, in the trail and in the report."),
    "branch": ("Name this branch", "The name follows the steps that you make from here, so you can come back to it."),
    "keep": ("Keep this plan as…", "It goes on the shortlist under this name."),
    "choose": (
        "Choose this plan",
        "Say why. The reason goes on record with the choice, and you can still change your mind.",
    ),
}
