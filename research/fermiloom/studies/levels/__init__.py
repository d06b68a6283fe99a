"""What are the lowest energies in a sector?"""
