"""Public calculators. Each is a form and the function that the workflows call, and gets a page and a route."""
