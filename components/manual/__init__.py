"""The manual: the Markdown files of docs/, served in the app's style, and its glossary."""
