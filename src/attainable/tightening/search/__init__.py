"""What no exact method settles: CP-SAT, here or on an executor, with each solution as a witness."""
