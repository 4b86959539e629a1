"""From the validated inputs to the medical models."""
