"""The spreadsheet functions that can be computed. Those that choose which arguments to compute are the evaluator's."""

from paretrail.storage.formats.workbooks.formulas.functions import aggregates, criteria, lookups, scalars

FUNCTIONS = aggregates.FUNCTIONS | criteria.FUNCTIONS | lookups.FUNCTIONS | scalars.FUNCTIONS
