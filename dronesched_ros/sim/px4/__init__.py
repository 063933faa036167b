"""The twin of PX4: it copies the real one's habits, the unkind ones too."""
