"""The paper's claims as computations: checks on any outcome, and the evidence for the book."""
