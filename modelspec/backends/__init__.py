"""Back ends. Each reads a Program, and nothing that came before it, and gives its operations meaning."""
