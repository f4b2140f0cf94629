"""A bounded dual simplex in floats. It only steers: nothing that it says is believed without a safe bound."""
