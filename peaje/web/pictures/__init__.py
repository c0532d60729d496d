"""Pictures, drawn on the server as SVG with no script."""
