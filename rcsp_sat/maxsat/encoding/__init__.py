"""The weighted partial MaxSAT model and its decoding."""
