"""Lifelong medical cover: index risk and premium indexing."""
