"""wledctl doctor, which looks for what is wrong with an installation and says how to fix it."""
