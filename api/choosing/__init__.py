"""What a decision maker looks at to choose: bars, plans, comparisons, regions and exports."""
