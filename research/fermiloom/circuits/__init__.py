"""Product formulas, schedules, and their synthesis into gates."""
