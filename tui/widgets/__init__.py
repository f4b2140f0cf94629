"""Parts that any screen may use. None of them imports a screen or a tab."""
