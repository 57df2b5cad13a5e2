"""What a test found, as plain numbers and words."""
