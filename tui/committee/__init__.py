"""The screens of several people who decide together."""
