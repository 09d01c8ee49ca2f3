"""Reading mathematics as it is printed, in LaTeX and Markdown. Nothing here runs its input, and nothing is judged."""
