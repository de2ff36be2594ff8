"""A document as HTML, Markdown, LaTeX or plain text. Each writer does its own escaping."""
