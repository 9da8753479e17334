"""Finding the linear laws of a class of models: its types' tables, their hull, and the words for it."""
