"""States: the starts that a user names, and what every back end returns."""
