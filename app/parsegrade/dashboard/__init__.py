"""The pages that the service shows to people: Jinja and SVG, rendered on the server."""
