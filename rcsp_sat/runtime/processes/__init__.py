"""Child processes, their supervision, and what the machine has to give them."""
