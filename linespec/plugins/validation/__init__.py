"""Check what crosses the contract: a caller's samples, a method's estimate, and a scenario's problem."""
