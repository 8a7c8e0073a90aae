"""What is said about one picture, inside its file and in its sidecars."""
