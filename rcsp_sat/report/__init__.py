"""Views of instances and results: terminal, HTML and plots."""
