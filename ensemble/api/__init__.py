"""The stages joined up, for Python programs and for the command line, which reaches them only through here.

A stage is imported when it is first called, so that `import ensemble` and `--help` do not wait for numpy and lxml.
"""
