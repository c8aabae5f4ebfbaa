"""The exact searches of a core that need no CP-SAT."""
