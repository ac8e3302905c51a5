"""What analyses find, as records of labelled arrays. They hold no run and no code, so they pickle.

`analysis` makes these records and `report` shows them. Neither imports the other.
"""
