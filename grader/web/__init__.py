"""The site, its database and LTI."""
