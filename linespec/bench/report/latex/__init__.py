"""LaTeX for a manuscript: tables, the set-up paragraph and the references."""
