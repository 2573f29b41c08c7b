"""What a system can say about its components: their importance, and its signatures."""
