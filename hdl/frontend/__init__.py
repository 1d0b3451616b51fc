"""From a beat's samples to the levels of its encoder cells."""
