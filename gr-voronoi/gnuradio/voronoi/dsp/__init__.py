"""Pulse shaping, synchronisation, equalisers and back-propagation."""
