"""What users build and get back, in their own labels and units."""
