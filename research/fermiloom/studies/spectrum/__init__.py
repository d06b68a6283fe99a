"""At which frequencies does a probe qubit exchange energy with the system?"""
