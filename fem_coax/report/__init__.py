"""Results as text, JSON, tables, pages and pictures. Nothing here solves or judges."""
