"""One plain sum: the problem of Haddad (1989)."""
