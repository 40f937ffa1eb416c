"""How sure a function's figure is, when its devices' λDU are uncertain."""
