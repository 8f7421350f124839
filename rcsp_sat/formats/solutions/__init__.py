"""Solutions and fronts as JSON, and plans as sheets."""
