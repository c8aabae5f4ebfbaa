"""What every layer uses: exact integers and sets of them, errors, limits and display."""
