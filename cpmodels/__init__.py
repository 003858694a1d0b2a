"""Find plans and bounds: CP-SAT models and the searches around them."""
