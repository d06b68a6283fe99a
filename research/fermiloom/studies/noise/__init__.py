"""What does noise do to an evolution, in each encoding?"""
