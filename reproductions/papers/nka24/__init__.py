"""Neumaier, Kimiaei and Azmi 2024: Table 1 and Figure 1."""
