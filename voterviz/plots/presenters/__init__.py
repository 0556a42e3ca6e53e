"""What is shown of each kind of result. Each module chooses charts, and draws none of them."""
