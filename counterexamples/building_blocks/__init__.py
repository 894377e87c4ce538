"""What the examples are built from: objectives, prescribed steps, pictures, and what two examples share."""
