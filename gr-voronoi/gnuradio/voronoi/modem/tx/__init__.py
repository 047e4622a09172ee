"""The transmitter's stages: framer, pulse shaper, crest reduction, predistortion and carrier."""
