"""What is a spin model's thermal state, and which circuit prepares it?"""
