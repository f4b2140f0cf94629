"""What every reader shares: the draft that it fills, its numbers, and the steps from that draft to a model."""
