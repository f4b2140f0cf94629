"""Light and dark, with a name for each colour that means something. No meaning rests on colour alone."""

from textual.theme import Theme

SERIES = 8
"""`$series-0` to `$series-7` tell plans or objectives apart."""


def _variables(series: str, **colours: str) -> dict[str, str]:
    return {
        **colours,
        **{f"series-{i}": colour for i, colour in enumerate(series.split())},
        "border": colours["here"],
        "border-blurred": colours["frame"],
        "block-cursor-background": colours["picked"],
        "block-cursor-foreground": colours["plain"],
        "block-cursor-text-style": "bold",
        "block-cursor-blurred-background": colours["track"],
        "block-cursor-blurred-foreground": colours["plain"],
        "footer-background": "transparent",
        "footer-key-foreground": colours["here"],
        "footer-description-foreground": colours["quiet"],
        "input-selection-background": colours["picked"],
        "scrollbar": colours["frame"],
        "scrollbar-hover": colours["quiet"],
        "scrollbar-active": colours["here"],
        "button-focus-text-style": "bold underline",
    }


DARK = Theme(
    "paretrail-dark",
    primary="#6cb6ff",
    secondary="#c8a2fa",
    accent="#f2c262",
    success="#6fd3a0",
    warning="#f2c262",
    error="#ff8f78",
    foreground="#dde3ec",
    background="#141922",
    surface="#1b222e",
    panel="#252e3d",
    variables=_variables(
        "#6cb6ff #f2a65a #6fd3a0 #e58fc5 #c8a2fa #e6d66b #62d0dc #ff8f78",
        plain="#dde3ec",
        quiet="#8e9bb0",
        frame="#3b475b",
        track="#252e3d",
        picked="#294566",
        here="#6cb6ff",
        bar="#4f94d9",
        better="#6fd3a0",
        worse="#ff8f78",
        kept="#f2c262",
        held="#c8a2fa",
        aspiration="#f2c262",
    ),
)
LIGHT = Theme(
    "paretrail-light",
    primary="#1763b8",
    secondary="#7443c4",
    accent="#946200",
    success="#17754a",
    warning="#946200",
    error="#bd3a20",
    foreground="#1f2733",
    background="#fbfaf7",
    surface="#f1efe9",
    panel="#e5e3dc",
    dark=False,
    variables=_variables(
        "#1763b8 #b85c00 #17754a #b23a86 #7443c4 #7d7000 #00788a #bd3a20",
        plain="#1f2733",
        quiet="#5f6b7c",
        frame="#bfc3c9",
        track="#e5e3dc",
        picked="#cfe2f7",
        here="#1763b8",
        bar="#3f86d1",
        better="#17754a",
        worse="#bd3a20",
        kept="#946200",
        held="#7443c4",
        aspiration="#946200",
    ),
)
