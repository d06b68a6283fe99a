"""How does a study's answer change over a grid of options and parameters?"""
