"""The language server: what an editor is told about the specs that are open in it."""
