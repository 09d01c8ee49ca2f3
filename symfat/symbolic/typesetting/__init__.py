"""Expressions and steps as plain text, LaTeX and notebook output."""
