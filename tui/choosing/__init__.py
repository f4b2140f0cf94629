"""The tabs for choosing among the plans found: Trade-offs, Map and Compare."""
