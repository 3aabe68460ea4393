"""Opening a counted climate for a reader."""

from keraunic.flows.workspace.published import Published, open_published

__all__ = ["Published", "open_published"]
