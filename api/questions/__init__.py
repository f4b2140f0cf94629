"""The replies to questions, as programs and people read them."""
