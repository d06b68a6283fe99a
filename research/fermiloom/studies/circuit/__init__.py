"""Which gates run this evolution?"""
