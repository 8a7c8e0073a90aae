"""Teaching the collection words: tags, their review, and the model that follows them."""
