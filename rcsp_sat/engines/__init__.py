"""The protocol of an engine, and a thin file per solving method."""
