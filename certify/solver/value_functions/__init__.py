"""Sign polynomials of stochastic models, from each policy's values as functions of the discount."""
