"""One module a method. A module here that defines DETECTOR is found and offered everywhere."""
