"""Problems as arrays of integers, their normal form and shapes, and the planner that chooses a method for them."""
