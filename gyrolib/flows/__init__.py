"""The flows that a swimmer can be put in. They know nothing of swimmers."""
