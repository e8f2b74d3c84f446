"""What a pipeline's function uses while it is traced."""
