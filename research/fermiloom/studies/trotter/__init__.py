"""How does each product formula's error fall with its steps, and with its gates?"""
