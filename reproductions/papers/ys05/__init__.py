"""Yabe and Sakaiwa 2005: Table 5.1."""
