"""Published models that map pictures and texts into one space, such as CLIP and SigLIP."""
