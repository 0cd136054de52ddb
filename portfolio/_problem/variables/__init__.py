"""What a problem's variables are called, and what they stand for."""
