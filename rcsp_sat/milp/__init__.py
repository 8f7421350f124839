"""The paper's mixed-integer model."""
