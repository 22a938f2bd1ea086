"""What is planned for each target, and how much of it will get done."""
