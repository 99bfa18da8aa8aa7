"""The way in: other integrations' entities, now and in the recorder, as readings."""
