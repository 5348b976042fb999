"""Each firm's radial efficiency and peers, and their mean with its bias corrected."""
