"""The search at a site, where the ovens share a limit, peaks and surplus."""
