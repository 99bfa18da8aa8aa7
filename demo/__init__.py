"""Real Home Assistant and Mosquitto on loopback, for `scripts/demo` and the end-to-end tests."""
