"""The spreadsheet editor for models, and the questions that a table may leave open."""
