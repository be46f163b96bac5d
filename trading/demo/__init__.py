"""The demo's simulated firms. Their commands take the same way as anyone's."""
