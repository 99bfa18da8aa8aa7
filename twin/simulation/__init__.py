"""A simulated plant: test equipment that diagnosis sees only through its sensors."""
