"""A document as HTML, PDF, Word, LaTeX or Markdown."""
