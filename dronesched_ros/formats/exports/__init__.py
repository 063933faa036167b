"""A plan as files for other ground stations and for maps."""
