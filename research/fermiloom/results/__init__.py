"""What every result can do: print, plot, become a table, and be saved."""
