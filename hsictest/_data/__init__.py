"""Frames and arrays in, a clean `Sample` out."""
