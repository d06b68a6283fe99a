"""How many steps and gates does this error take?"""
