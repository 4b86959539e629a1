"""From the validated inputs to the PMI models and the health catastrophe charge."""
