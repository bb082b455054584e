"""Profile likelihoods: of parameters, and of anything that follows from them."""
