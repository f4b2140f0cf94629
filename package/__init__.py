"""paretrail: choose among whole-number plans that trade one goal against another."""
