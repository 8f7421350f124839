"""The strategy of a run: which engine works on which task, and what is kept."""
