"""The switching hardware: its MQTT protocol, its firmware and a simulator of it."""
