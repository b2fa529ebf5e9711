"""One module per command, named as the command, with a ``command`` function and a ``PANEL``.

Modules here import the library inside ``command``, so that ``--help`` stays quick.
"""
