"""The dissertation's own methods, corrected: a baseline, and an independent check of the others."""
