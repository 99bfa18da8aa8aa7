"""Evidence from a string's voltage and current, or from its power alone."""
