"""One module for each command: parse, call the API, print.

A command imports what it needs when it runs, so that no command waits for another's libraries.
"""
