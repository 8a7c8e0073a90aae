"""Teaching a pair of hash functions a word from a few pictures, with the help of all the others."""
