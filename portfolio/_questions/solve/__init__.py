"""The best model: for one request, for many rows of weights, and the runners-up."""
