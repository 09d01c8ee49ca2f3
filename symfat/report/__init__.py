"""The report: static HTML with figures, or LaTeX."""
